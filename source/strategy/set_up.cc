#include "tessera/strategy/set_up.h"

#include "tessera/multilevel/aggregation.h"
#include "tessera/multilevel/cell_means.h"
#include "tessera/strategy/tuning.h"
#include "tessera/substructuring/dissection/dissection.h"
#include "tessera/substructuring/full_space.h"

namespace tessera::strategy
{
std::unique_ptr<Preconditioner> set_up_bddc(const SubdomainSystem &system,
                                            const substructuring::Interface &interface,
                                            const Plan &plan, const double *only_load)
{
  if (has_cell_means(plan.space))
    return std::make_unique<multilevel::CellMeans>(system, plan.smoothing, plan.aggregation,
                                                   plan.options);
  if (plan.aggregation)
    return std::make_unique<multilevel::Aggregation>(system, interface, *plan.aggregation,
                                                     plan.options);
  if (plan.space == Space::exact)
    return std::make_unique<substructuring::OnInterface<substructuring::Dissection>>(
        system, interface, plan.options, only_load);
  return std::make_unique<substructuring::FullSpace>(system, interface, plan.options, only_load);
}

void retry_if_indefinite(SubdomainSystem &system, const std::function<void()> &attempt,
                         const std::function<bool(const parallel::SharedFailure &)> &remedy)
{
  while (true)
    try
    {
      return attempt();
    }
    catch (const parallel::SharedFailure &failure)
    {
      if (failure.cause != parallel::SharedFailure::Cause::indefinite)
        throw;
      if (!remedy(failure))
        break;
    }
  system.raise_diagonal(tuning::diagonal_error);
  attempt();
}
} // namespace tessera::strategy
