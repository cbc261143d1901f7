#include "tessera/strategy/set_up.h"

#include "tessera/multilevel/aggregation.h"
#include "tessera/multilevel/cell_means.h"
#include "tessera/strategy/tuning.h"
#include "tessera/substructuring/dissection/dissection.h"
#include "tessera/substructuring/full_space.h"

namespace tessera::strategy
{
namespace
{
/// Collective. Whether Lanczos's method, from a random load, finds a condition number of at most
/// @p largest_condition and no sign of a kernel.
bool passes_trial(const SubdomainSystem &system, const Preconditioner &cycle,
                  double largest_condition)
{
  // The lowest modes dominate the first direction, which is the response to the load. This is its
  // energy, over what the diagonal alone would give it.
  std::optional<double> lowest_energy;
  PreconditionedOperator watched = cycle.iterated();
  watched.multiply = [&](const double *x, double *product)
  {
    cycle.multiply(product, x);
    if (lowest_energy)
      return;
    std::vector<double> scaled =
        cycle.restricted(local_vector(system.subdomains, &Subdomain::diagonal).data());
    std::transform(scaled.begin(), scaled.end(), x, scaled.begin(), std::multiplies<>());
    lowest_energy = parallel::dot(system.communicator, scaled.size(), x, product) /
                    parallel::dot(system.communicator, scaled.size(), x, scaled.data());
  };
  const std::optional<EigenvalueRange> range =
      extreme_eigenvalues(watched, cycle.random_rhs(), tuning::trial_steps);
  return range && lowest_energy > tuning::lowest_energy_for_cycles &&
         range->second <= largest_condition * range->first;
}
} // namespace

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

std::unique_ptr<Preconditioner> try_cycle(const SubdomainSystem &system,
                                          const substructuring::Interface &interface,
                                          const Plan &plan, double largest_condition)
try
{
  std::unique_ptr<Preconditioner> cycle = set_up_bddc(system, interface, plan);
  return passes_trial(system, *cycle, largest_condition) ? std::move(cycle) : nullptr;
}
catch (const parallel::SharedFailure &failure)
{
  if (failure.cause != parallel::SharedFailure::Cause::indefinite)
    throw;
  return nullptr;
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
