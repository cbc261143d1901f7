#include "tessera/application/solver/memory.h"

#include "tessera/application/model/subdomains.h"
#include "tessera/application/model/traits.h"
#include "tessera/substructuring/local/local_schur.h"
#include "tessera/support/errors.h"
#include "tessera/support/machine.h"
#include "tessera/support/parallel/failure.h"
#include "tessera/support/text.h"

#include <climits>

namespace tessera
{
namespace
{
double system_bytes(const strategy::Traits &traits)
{
  const double per_cell = traits.unknowns_per_cell;
  const double matrix_entries =
      per_cell * (per_cell + traits.dimension * traits.unknowns_per_facet / 2) * 0.6;
  return traits.n_cells *
         ((traits.dimension == 2 ? 270 : 400) + 40 * per_cell + 12 * matrix_entries);
}

/// The unknowns on each facet of a separator. That of a DG mesh holds whole cells, or the two
/// traces if those are fewer.
double thinnest_separator(const strategy::Traits &traits)
{
  return std::min(traits.unknowns_per_facet, std::max(traits.unknowns_per_cell, 1.0));
}

/// The entries of a nested-dissection factor for a block of @p cubes squares or cubes.
double factor_entries(const strategy::Traits &traits, double cubes, double separator)
{
  return separator * separator *
         (traits.dimension == 2 ? 2 * cubes * std::log2(cubes + 1) : 5 * std::pow(cubes, 4.0 / 3));
}

/// Collective.
double available_bytes(MPI_Comm communicator)
{
  return parallel::sum(communicator, machine_memory() / ranks_on_this_machine(communicator));
}

double needed_bytes(const SolverContext &context, double n_cells,
                    decltype(PreconditionerInfo::memory) memory)
{
  return system_bytes(traits_of(context.model, n_cells)) +
         (memory != nullptr ? memory(context, n_cells) : 0);
}
} // namespace

double full_space_memory(const SolverContext &context, double n_cells)
{
  const strategy::Traits traits = traits_of(context.model, n_cells);
  const unsigned dimension = traits.dimension;
  const double n_subdomains = choose_partition(context.model, n_cells).count();
  const double size = n_cells / traits.cells_per_cube / n_subdomains;
  const double inner_sides = 2 * dimension * (1 - std::pow(n_subdomains, -1.0 / dimension));
  const double shared =
      inner_sides * std::pow(size, 1 - 1.0 / dimension) * traits.unknowns_per_facet * 0.8;
  // Small interior factors are not kept.
  const double factor = factor_entries(traits, size, thinnest_separator(traits)) / 2;
  return 8 * n_subdomains *
         (shared * shared / 2 + (factor > substructuring::LocalSchur::small_factor ? factor : 0));
}

double direct_memory(const SolverContext &context, double n_cells)
{
  const strategy::Traits traits = traits_of(context.model, n_cells);
  return 8 * factor_entries(traits, n_cells / traits.cells_per_cube, thinnest_separator(traits));
}

/// It keeps the Schur complements of the full space beside its factor, whose separators are
/// interfaces.
double exact_space_memory(const SolverContext &context, double n_cells)
{
  const strategy::Traits traits = traits_of(context.model, n_cells);
  return full_space_memory(context, n_cells) +
         8 * factor_entries(traits, n_cells / traits.cells_per_cube, traits.unknowns_per_facet);
}

bool fits_in_memory(const SolverContext &context, double n_cells, MPI_Comm communicator,
                    decltype(PreconditionerInfo::memory) memory)
{
  return needed_bytes(context, n_cells, memory) <= available_bytes(communicator);
}

void require_feasible_size(const SolverContext &context, double n_cells, MPI_Comm communicator,
                           decltype(PreconditionerInfo::memory) memory, double active_share)
{
  const Model &model = context.model;
  const double available = available_bytes(communicator);
  const auto check = [&]
  {
    const strategy::Traits traits = traits_of(model, n_cells);
    const double unknowns = n_cells * traits.unknowns_per_cell;
    const std::string request =
        std::string(model.settings.mesh.local_refinements > 0
                        ? "Mesh/Local refinements, Mesh/Refine where, Mesh/Cells"
                        : "Mesh/Cells, the refinements") +
        " and Discretization/Degree ask for about " + formatted("%.3g", n_cells) + " cells and " +
        formatted("%.3g", unknowns) + " unknowns";
    if (std::max(unknowns, n_cells) > INT_MAX)
      throw InputError(request + ", more than the 2.1e+09 that 32-bit indices can number. Use a "
                                 "coarser mesh or a lower degree.");
    const double needed = active_share * needed_bytes(context, n_cells, memory);
    if (needed > available)
      throw InputError(
          request + ", which need at least " + formatted("%.3g", needed / 1e9) +
          " GB with this solver and these subdomains. There are " +
          formatted("%.3g", available / 1e9) +
          " GB. Use a coarser mesh, a lower degree, smaller subdomains or more machines.");
  };
  parallel::collectively(communicator, check);
}
} // namespace tessera
