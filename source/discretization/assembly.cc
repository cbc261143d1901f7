#include "tessera/discretization/assembly.h"

#include "tessera/discretization/cell_terms.h"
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

struct MatrixAndLoad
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
  for (std::size_t k = 0; k < load.well_rates.size(); ++k)
    grow_to(sum.rhs, unknowns[n - load.well_rates.size() + k]) += load.well_rates[k];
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
  std::uint64_t n_cells = data.decomposition.n_held_cells();
  if (const int rank = parallel::this_rank(system.communicator);
      !data.hubs.empty() && rank == parallel::maximum(system.communicator, n > 0 ? rank : 0))
    n_cells += data.hubs.size();
  system.directory = {system.communicator, n_cells * system.keys_per_cell};
  system.n_labels = data.problem.well_label(data.problem.wells.size());
  system.has_storage = data.problem.has_storage();
  system.masses.resize(system.has_storage ? n : 0);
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
  tbb::enumerable_thread_specific<CellTerms> equations(std::cref(method), std::cref(data));
  const auto compute = [&](unsigned cell, MatrixAndLoad &terms)
  {
    CellMatrix &own = terms.matrix;
    equations.local().compute(cell, &own.matrix, &terms.load);
    assert(own.matrix.vanishes_on_constants());
    if (data.problem.has_storage())
      equations.local().storage_matrix(cell, own.mass);
    own.region = data.regions(cell);
    own.is_pinned =
        data.regions.floats(own.region) && pinned[own.region] == decomposition.number(cell);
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
      MatrixAndLoad &terms = next();
      const unsigned *unknowns = matrix_sum.add(terms.matrix);
      add_cell_load(terms.load, unknowns, terms.matrix.matrix.size(), loads[s]);
    }
    matrix_sum.finish(system, s, hints.weight != nullptr);
    system.subdomains[s].id = decomposition.subdomains()[s].id;
    if (hints.finish)
      hints.finish(system.subdomains[s], system.cell_unknowns[s]);
  };
  for_each_subdomain<MatrixAndLoad>(decomposition, n_rounds(decomposition, system.keys_per_cell),
                                    compute, sum);
  Load load(system, std::move(loads), data.problem.drop_direction);
  return {std::move(system), std::move(load)};
}

Load assemble_load(const Method &method, const ProblemOnMesh &data, const System &system)
{
  std::vector<SubdomainLoad> loads(system.subdomains.size());
  tbb::enumerable_thread_specific<CellTerms> equations(std::cref(method), std::cref(data));
  const auto compute = [&](unsigned cell, LocalLoad &load)
  { equations.local().compute(cell, nullptr, &load); };
  const auto sum = [&](std::size_t s, auto &next)
  {
    const std::vector<unsigned> &cells = system.cell_unknowns[s];
    for (std::size_t at = 0; at < cells.size(); at += 1 + cells[at])
      add_cell_load(next(), &cells[at + 1], cells[at], loads[s]);
  };
  for_each_subdomain<LocalLoad>(data.decomposition, 1, compute, sum);
  return {system, std::move(loads), data.problem.drop_direction};
}

std::vector<double> assemble_stored_mass(const Method &method, const ProblemOnMesh &data,
                                         const System &system, const CellFunction &function)
{
  tbb::enumerable_thread_specific<CellTerms> equations(std::cref(method), std::cref(data));
  const auto compute = [&](unsigned cell, LocalLoad &load)
  { equations.local().storage_load(cell, function(cell), load); };
  const std::vector<std::size_t> offsets = system.offsets_with_values();
  std::vector<double> stored(offsets.back());
  const auto sum = [&](std::size_t s, auto &next)
  {
    const std::vector<unsigned> &cells = system.cell_unknowns[s];
    for (std::size_t at = 0; at < cells.size(); at += 1 + cells[at])
    {
      const unsigned *entry = &cells[at + 1];
      for (const double term : next().rhs)
        stored[offsets[s] + system.row_of(s, *entry++)] += term;
    }
  };
  for_each_subdomain<LocalLoad>(data.decomposition, 1, compute, sum);
  return stored;
}
} // namespace tessera
