#pragma once

#include "tessera/discretization/method.h"
#include "tessera/support/parallel/threads.h"

namespace tessera
{
/// Collective. Calls `visit(cell, values)` for each owned cell, on all threads. There is a value
/// for each unknown of the cell's matrix: `value_of(subdomain, entry of System::cell_unknowns)`.
template <typename ValueOf, typename Visitor>
void for_each_cell_vector(const Decomposition &decomposition, const System &system,
                          ValueOf value_of, Visitor visit)
{
  using Values = std::vector<decltype(value_of(0, 0))>;
  Decomposition::Parcels parcels(decomposition.n_guests());
  const auto collect = [&, n_owned = decomposition.mesh.n_owned()](std::size_t s)
  {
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
                            Values values;
                            parcels[e].read(values);
                            visit(decomposition.exports()[e], values);
                          });
}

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

  /// Each cell has a level, and then the method's coefficients of the function less that level. So
  /// gradients keep their digits where the function is far from zero. Only sample_facets() needs
  /// those of the ghost cells, and fetches them.
  std::size_t width;
  mutable std::vector<double> coefficients;
};
} // namespace tessera
