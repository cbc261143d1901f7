#include "tessera/solver/memory.h"

#include "tessera/support/errors.h"
#include "tessera/support/machine.h"
#include "tessera/support/parallel/failure.h"
#include "tessera/support/text.h"

#include <climits>

namespace tessera
{
namespace
{
double system_bytes(const Model &model, double n_cells)
{
  const unsigned dimension = model.settings.dimension;
  const auto [per_cell, trace] = model.unknown_counts();
  const double matrix_entries = per_cell * (per_cell + dimension * trace / 2) * 0.6;
  return n_cells * ((dimension == 2 ? 270 : 400) + 40 * per_cell + 12 * matrix_entries);
}
} // namespace

double factor_entries(const Model &model, double cubes)
{
  // A separator of a DG mesh holds whole cells, or the two traces if those are fewer.
  const auto [per_cell, trace] = model.unknown_counts();
  const double separator = std::min(trace, std::max(per_cell, 1.0));
  return separator * separator *
         (model.settings.dimension == 2 ? 2 * cubes * std::log2(cubes + 1)
                                        : 5 * std::pow(cubes, 4.0 / 3));
}

void require_feasible_size(const SolverContext &context, double n_cells, MPI_Comm communicator,
                           decltype(PreconditionerInfo::memory) memory)
{
  const Model &model = context.model;
  const double available =
      parallel::sum(communicator, machine_memory() / ranks_on_this_machine(communicator));
  const auto check = [&]
  {
    const double unknowns = n_cells * model.unknown_counts().per_cell;
    const std::string request =
        std::string(model.settings.mesh.local_refinements > 0
                        ? "Mesh/Local refinements, Mesh/Refine where, Mesh/Cells"
                        : "Mesh/Cells, the refinements") +
        " and Discretization/Degree ask for about " + formatted("%.3g", n_cells) + " cells and " +
        formatted("%.3g", unknowns) + " unknowns";
    if (std::max(unknowns, n_cells) > INT_MAX)
      throw InputError(request + ", more than the 2.1e+09 that 32-bit indices can number. Use a "
                                 "coarser mesh or a lower degree.");
    const double needed =
        system_bytes(model, n_cells) + (memory != nullptr ? memory(context, n_cells) : 0);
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
