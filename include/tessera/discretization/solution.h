#pragma once

#include "tessera/discretization/method.h"
#include "tessera/support/parallel/threads.h"

#include <set>

namespace tessera
{
/// Collective. Calls `visit(cell, values)` for each owned cell, on all threads. There is a value
/// for each unknown of the cell's matrix: `value_of(subdomain, entry of System::cell_unknowns)`. If
/// there is a list of the ids of @p only some subdomains, the cells of the others are passed over.
template <typename ValueOf, typename Visitor>
void for_each_cell_vector(const Decomposition &decomposition, const System &system,
                          ValueOf value_of, Visitor visit, const std::set<unsigned> *only = nullptr)
{
  using Values = std::vector<decltype(value_of(0, 0))>;
  Decomposition::Parcels parcels(decomposition.n_guests());
  const auto collect = [&, n_owned = decomposition.mesh.n_owned()](std::size_t s)
  {
    if (only != nullptr && only->count(decomposition.subdomains()[s].id) == 0)
      return;
    Values values;
    const unsigned *entry = system.cell_unknowns[s].data();
    for (const unsigned cell : decomposition.subdomains()[s].cells)
    {
      values.resize(*entry++);
      for (auto &value : values)
        value = value_of(s, *entry++);
      if (cell < n_owned)
        visit(cell, values);
      else
        parcels[cell - n_owned].write(values);
    }
  };
  parallel::for_each(system.subdomains.size(), collect);
  parcels = decomposition.to_owners(std::move(parcels));
  parallel::for_each_item(parcels.size(),
                          [&](unsigned e)
                          {
                            if (parcels[e].at_end())
                              return;
                            Values values;
                            parcels[e].read(values);
                            visit(decomposition.exports()[e], values);
                          });
}

/// For for_each_cell_vector(): the values of the unknowns and of the Dirichlet data. Those are zero
/// if @p load is null.
inline auto values_of(const System &system, const Load *load, const Unknowns &unknowns)
{
  return [&, load, offsets = local_offsets(system.subdomains)](std::size_t s, unsigned entry)
  {
    if (entry < System::known)
      return unknowns[offsets[s] + entry];
    const unsigned v = entry - System::known;
    const std::optional<unsigned> base = system.eliminated[s].values[v].base;
    return (base ? unknowns[offsets[s] + *base] : Unknowns::Value()) +
           (load != nullptr ? load->subdomains[s].dirichlet[v].value : 0);
  };
}

/// Writes a level, and then the method's coefficients of the function less that level. So gradients
/// keep their digits where the function is far from zero.
void recover_with_level(const Method &method, unsigned cell,
                        const std::vector<Unknowns::Value> &values, double *coefficients);

/// Collective. For each owned cell, the solution at the points of Method::cell_values(), less the
/// @p shifts of the regions if there are any. The unknowns are with values; see
/// System::offsets_with_values().
std::vector<std::vector<double>> values_in_cells(const Method &method, const ProblemOnMesh &data,
                                                 const System &system, const Unknowns &with_values,
                                                 const std::vector<double> &shifts);

/// The discrete solution as a function on the owned cells and their neighbours.
class Solution
{
public:
  using Samples = std::vector<Sample>;

  /// Collective. Each floating region is shifted to mean zero. If @p load is null, the function
  /// has no Dirichlet data and is not shifted, as befits a basis function.
  Solution(const Method &method, const ProblemOnMesh &data, const System &system, const Load *load,
           const Unknowns &unknowns);

  const Method &method;
  const ProblemOnMesh &data;
  /// For each region, what was taken off the unknowns to give it the mean zero.
  std::vector<double> shifts;

  /// Collective. Calls `visit(cell, samples)` for each owned cell, on all threads.
  void sample_cells(const Rule &rule,
                    const std::function<void(unsigned, const Samples &)> &visit) const;
  /// Collective. Calls `visit(cell, facet, own, other)` for their facets, with both sides at the
  /// same points. On the boundary the two are equal.
  void sample_facets(const Rule &rule,
                     const std::function<void(unsigned, const Facet &, const Samples &,
                                              const Samples &)> &visit) const;

private:
  using Evaluator = std::function<void(const CellPart &, Samples &)>;
  void for_each_cell(const Rule &rule,
                     const std::function<void(unsigned, const Evaluator &)> &work) const;
  void remove_means();

  /// For each cell, what recover_with_level() writes. Only sample_facets() needs those of the ghost
  /// cells, and fetches them.
  std::size_t width;
  mutable std::vector<double> coefficients;
};

/// Collective. Solution::shifts, at no cost if no region floats.
inline std::vector<double> shifts_of(const Method &method, const ProblemOnMesh &data,
                                     const System &system, const Load &load,
                                     const Unknowns &unknowns)
{
  return data.regions.n_floating() > 0 ? Solution(method, data, system, &load, unknowns).shifts
                                       : std::vector<double>(data.regions.size());
}
} // namespace tessera
