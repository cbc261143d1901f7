#include "tessera/solver/bddc/space.h"

#include "tessera/solver/survey.h"
#include "tessera/support/errors.h"

namespace tessera
{
namespace
{
using Space = BddcSettings::Space;

/// Below this the full space takes about a second, and has the guarantees of BDDC.
constexpr double fewest_unknowns = 20000;

/// The first entry that has a meaning only for the full space, or null.
const char *entry_for_full_space(const SolverContext &context)
{
  const SolverSettings &settings = context.settings;
  if (settings.criterion == SolverSettings::Criterion::interface)
    return "Solver/Stopping criterion = interface";
  if (settings.bddc.scaling != BddcSettings::Scaling::automatic)
    return "Solver/BDDC/Scaling";
  return settings.bddc.constraints ? "Solver/BDDC/Constraints" : context.interface_output;
}

bool is_bddc_on_dg(const SolverContext &context)
{
  return context.settings.preconditioner == bddc_preconditioner().name &&
         context.model.method.family == MethodInfo::Family::discontinuous &&
         context.model.degree > 0;
}
} // namespace

void check_space(const SolverContext &context)
{
  if (context.settings.bddc.space != Space::cell_means)
    return;
  if (!is_bddc_on_dg(context))
    throw InputError("Solver/BDDC/Space: cell-means works with Solver/Preconditioner = bddc and a "
                     "DG method such as sipg, from degree 1. Otherwise use auto.");
  if (const char *entry = entry_for_full_space(context))
    throw InputError("Solver/BDDC/Space: cell-means does not work with " + std::string(entry) +
                     ". Leave that at its default, or use the full space.");
}

bool may_use_cell_means(const SolverContext &context, double n_cells)
{
  const Model &model = context.model;
  const BddcSettings &bddc = context.settings.bddc;
  if (bddc.space != Space::automatic)
    return bddc.space == Space::cell_means;
  return is_bddc_on_dg(context) && model.settings.dimension == 3 &&
         n_cells * model.unknown_counts().per_cell >= fewest_unknowns &&
         entry_for_full_space(context) == nullptr && !bddc.adaptive_threshold && !bddc.levels &&
         model.settings.decomposition.subdomains.empty();
}

bool uses_cell_means(const SolverContext &context, const Discretization &discretization)
{
  // Only harmonic weights keep the penalty on a staircase in proportion to the softer side.
  return may_use_cell_means(context, discretization.n_cells()) &&
         (context.settings.bddc.space == Space::cell_means ||
          context.model.method.has_harmonic_weights || !has_rough_coefficient(discretization));
}
} // namespace tessera
