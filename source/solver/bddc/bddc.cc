#include "tessera/discretization/face/rotated_q1_basis.h"
#include "tessera/solver/bddc/cell_means.h"
#include "tessera/solver/bddc/choices.h"
#include "tessera/solver/bddc/full_space.h"
#include "tessera/solver/bddc/space.h"
#include "tessera/solver/memory.h"

namespace tessera
{
namespace
{
PreconditionerChoice choose_bddc(const SolverContext &context, const Discretization &discretization)
{
  const BddcSettings &settings = context.settings.bddc;
  if (uses_cell_means(context, discretization))
  {
    const BddcChoice choice = choose_for_cell_means(settings, discretization);
    const auto set_up = [choice, &discretization](const SetUp &from)
    { return std::make_unique<CellMeans>(from.system, discretization, choice.options_for(from)); };
    return {set_up, choice.hints, choice.description};
  }

  if (may_use_cell_means(context, discretization.n_cells()))
    require_feasible_size(context, discretization.n_cells(), discretization.mesh.communicator,
                          FullSpace::memory);
  const BddcChoice choice = choose_for_full_space(settings, discretization);
  const auto set_up = [choice, &settings, &discretization](const SetUp &from)
  {
    if (settings.rotated_q1_coarse_basis)
      prescribe_rotated_q1_basis(*discretization.model.problem.coefficient,
                                 *discretization.model.mesh_builder.box_grid(), from.system);
    return std::make_unique<FullSpace>(from, choice.options_for(from));
  };
  return {set_up, choice.hints, choice.description};
}

/// Assumes the cheaper space where it is possible; choose_bddc() judges the other.
double bddc_memory(const SolverContext &context, double n_cells)
{
  return may_use_cell_means(context, n_cells) ? 0 : FullSpace::memory(context, n_cells);
}
} // namespace

PreconditionerInfo bddc_preconditioner()
{
  PreconditionerInfo info{"bddc",      "balancing domain decomposition by constraints",
                          "BDDC",      choose_bddc,
                          bddc_memory, check_bddc};
  info.iterates_on_interface = true;
  return info;
}
} // namespace tessera
