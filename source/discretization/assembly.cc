#include "tessera/discretization/assembly.h"

#include "tessera/discretization/floating_regions.h"
#include "tessera/discretization/matrix_sum.h"
#include "tessera/support/parallel/failure.h"
#include "tessera/support/parallel/threads.h"

#include <tbb/enumerable_thread_specific.h>

#include <cassert>

namespace tessera
{
namespace
{
/// The matrices of exported cells are larger than their sum, so they travel in rounds of about 30
/// MB. One takes about 200 bytes times the square of a cell's keys.
unsigned n_rounds(const Decomposition &decomposition, unsigned keys_per_cell)
{
  const double bytes = 200.0 * keys_per_cell * keys_per_cell * decomposition.exports().size();
  return std::min(16.0, 1 + parallel::maximum(decomposition.mesh.communicator, bytes) / 30e6);
}

/// Collective. The loop over the cells. A cell's owner calls `compute(cell, terms)`, and sends the
/// terms to the rank of the cell's subdomain if that is another. There `sum(s, next)` is called
/// once for subdomain s, and each call of `next()` gives the terms of its next cell.
template <typename Terms, typename Compute, typename Sum>
void for_each_subdomain(const Decomposition &decomposition, unsigned rounds, Compute compute,
                        Sum sum)
{
  const MPI_Comm communicator = decomposition.mesh.communicator;
  const unsigned n_owned = decomposition.mesh.n_owned();
  tbb::enumerable_thread_specific<Terms> scratch;
  for (unsigned round = 0; round < rounds; ++round)
  {
    Decomposition::Parcels parcels(decomposition.exports().size());
    const auto pack = [&](unsigned e)
    {
      if (const unsigned cell = decomposition.exports()[e];
          decomposition.subdomain(cell) % rounds == round)
      {
        Terms &terms = scratch.local();
        compute(cell, terms);
        terms.write(parcels[e]);
      }
    };
    parallel::collectively(communicator, [&] { parallel::for_each_item(parcels.size(), pack); });
    parcels = decomposition.to_subdomains(std::move(parcels));

    const auto visit = [&](std::size_t s)
    {
      const Decomposition::Subdomain &part = decomposition.subdomains()[s];
      auto next = [&, &terms = scratch.local(), cell = part.cells.begin()]() mutable -> Terms &
      {
        if (const unsigned c = *cell++; c < n_owned)
          compute(c, terms);
        else
          terms.read(parcels[c - n_owned]);
        return terms;
      };
      if (part.id % rounds == round)
        sum(s, next);
    };
    parallel::collectively(communicator,
                           [&] { parallel::for_each(decomposition.subdomains().size(), visit); });
  }
}

struct CellTerms
{
  void write(parallel::Buffer &buffer) const
  {
    matrix.write(buffer);
    load.write(buffer);
  }

  void read(parallel::Buffer &buffer)
  {
    matrix.read(buffer);
    load.read(buffer);
  }

  CellMatrix matrix;
  LocalLoad load;
};

/// Turns the traces of a cell's matrix into its terms of the hints.
void apply_hints(const AssemblyHints &hints, unsigned cell, unsigned subdomain, CellMatrix &terms)
{
  terms.shared.clear();
  terms.averages.clear();
  for (const LocalMatrix::Trace &trace : terms.matrix.traces)
  {
    terms.shared.push_back({trace.unknown, hints.weight ? hints.weight(cell, trace) : 0});
    if (hints.face_mean && trace.neighbor > subdomain)
      if (const std::optional<AssemblyHints::MeanTerm> term = hints.face_mean(cell, trace))
        terms.averages.push_back({trace.neighbor, term->group, trace.unknown, term->weight});
  }
}

template <typename Entry>
Entry &grow_to(std::vector<Entry> &vector, unsigned i)
{
  if (i >= vector.size())
    vector.resize(i + 1);
  return vector[i];
}

/// The cell has the @p n @p unknowns; see System::cell_unknowns.
void add_cell_load(const LocalLoad &load, const unsigned *unknowns, unsigned n, SubdomainLoad &sum)
{
  assert(load.rhs.size() <= n);
  assert(std::count_if(unknowns, unknowns + n, [](unsigned i) { return i >= System::known; }) ==
         static_cast<std::ptrdiff_t>(load.boundary_values.size()));
  for (unsigned i = 0; i < load.rhs.size(); ++i)
    if (load.rhs[i] != 0)
      (unknowns[i] < System::known ? grow_to(sum.rhs, unknowns[i])
                                   : grow_to(sum.dirichlet, unknowns[i] - System::known).rhs) +=
          load.rhs[i];
  if (!load.boundary_values.empty())
  {
    // The cell's values have consecutive numbers.
    unsigned v = *std::max_element(unknowns, unknowns + n) - System::known;
    for (auto value = load.boundary_values.rbegin(); value != load.boundary_values.rend(); ++value)
      grow_to(sum.dirichlet, v--).value = *value;
  }
  sum.neumann.insert(sum.neumann.end(), load.prescribed_fluxes.begin(),
                     load.prescribed_fluxes.end());
}

System empty_system(const Method &method, const ProblemOnMesh &data)
{
  const std::size_t n = data.decomposition.subdomains().size();
  System system;
  system.communicator = data.mesh.communicator;
  system.keys_per_cell = method.keys_per_cell();
  system.directory = {system.communicator,
                      data.decomposition.n_held_cells() * system.keys_per_cell};
  system.n_labels = static_cast<unsigned>(data.problem.boundary_conditions.size());
  system.n_regions = data.regions.size();
  system.subdomains.resize(n);
  system.eliminated.resize(n);
  system.cell_unknowns.resize(n);
  system.regions.resize(n);
  return system;
}
} // namespace

std::pair<System, Load> assemble(const Method &method, const ProblemOnMesh &data,
                                 const AssemblyHints &hints)
{
  const Decomposition &decomposition = data.decomposition;
  const std::vector<std::uint64_t> pinned = pinned_cells(data);
  const auto compute = [&](unsigned cell, CellTerms &terms)
  {
    CellMatrix &own = terms.matrix;
    method.local_matrix(cell, own.matrix);
    method.local_load(cell, terms.load);
    assert(own.matrix.has_its_row_sums());
    own.region = data.regions(cell);
    const bool floats = data.regions.floats(own.region);
    if (floats && !own.matrix.row_sums.empty())
      throw std::logic_error("A region with a mass or a Robin term must not count as floating.");
    own.is_pinned = floats && pinned[own.region] == decomposition.number(cell);
    apply_hints(hints, cell, decomposition.subdomain(cell), own);
  };

  System system = empty_system(method, data);
  std::vector<SubdomainLoad> loads(system.subdomains.size());
  tbb::enumerable_thread_specific<MatrixSum> sums;
  const auto sum = [&](std::size_t s, auto &next)
  {
    MatrixSum &matrix_sum = sums.local();
    for (std::size_t c = 0; c < decomposition.subdomains()[s].cells.size(); ++c)
    {
      CellTerms &terms = next();
      const unsigned *unknowns = matrix_sum.add(terms.matrix);
      add_cell_load(terms.load, unknowns, terms.matrix.matrix.size(), loads[s]);
    }
    matrix_sum.finish(system, s, hints.weight != nullptr);
    system.subdomains[s].id = decomposition.subdomains()[s].id;
    if (hints.finish)
      hints.finish(system.subdomains[s], system.cell_unknowns[s]);
  };
  for_each_subdomain<CellTerms>(decomposition, n_rounds(decomposition, system.keys_per_cell),
                                compute, sum);
  Load load(system, std::move(loads), data.problem.drop_direction);
  return {std::move(system), std::move(load)};
}

Load assemble_load(const Method &method, const ProblemOnMesh &data, const System &system)
{
  std::vector<SubdomainLoad> loads(system.subdomains.size());
  const auto compute = [&](unsigned cell, LocalLoad &load) { method.local_load(cell, load); };
  const auto sum = [&](std::size_t s, auto &next)
  {
    const std::vector<unsigned> &cells = system.cell_unknowns[s];
    for (std::size_t at = 0; at < cells.size(); at += 1 + cells[at])
      add_cell_load(next(), &cells[at + 1], cells[at], loads[s]);
  };
  for_each_subdomain<LocalLoad>(data.decomposition, 1, compute, sum);
  return {system, std::move(loads), data.problem.drop_direction};
}
} // namespace tessera
