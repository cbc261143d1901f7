#include "tessera/strategy/set_up.h"

#include "tessera/multilevel/aggregation.h"
#include "tessera/multilevel/cell_means.h"
#include "tessera/strategy/tuning.h"
#include "tessera/substructuring/full_space.h"

namespace tessera::strategy
{
namespace
{
/// Collective. The energy of the response to a random load, over what the diagonal alone would give
/// it. The lowest modes dominate that response.
double lowest_energy(const SubdomainSystem &system, const Preconditioner &preconditioner)
{
  std::vector<double> product = preconditioner.random_rhs();
  const std::size_t n = product.size();
  std::vector<double> x(n);
  preconditioner.vmult(x.data(), product.data());
  preconditioner.multiply(product.data(), x.data());
  const double energy = parallel::dot(system.communicator, n, x.data(), product.data());
  product = preconditioner.restricted(local_vector(system.subdomains, &Subdomain::diagonal).data());
  std::transform(x.begin(), x.end(), product.begin(), product.begin(), std::multiplies<>());
  return energy / parallel::dot(system.communicator, n, x.data(), product.data());
}
} // namespace

std::unique_ptr<Preconditioner> set_up_bddc(const SubdomainSystem &system,
                                            const substructuring::Interface &interface,
                                            const Plan &plan, const double *only_load)
{
  if (plan.space == Space::cell_means)
    return std::make_unique<multilevel::CellMeans>(system, plan.smoothing, plan.options);
  if (plan.aggregation)
    return std::make_unique<multilevel::Aggregation>(system, interface, *plan.aggregation,
                                                     plan.options);
  return std::make_unique<substructuring::FullSpace>(system, interface, plan.options, only_load);
}

std::unique_ptr<Preconditioner> try_cycle(const SubdomainSystem &system,
                                          const substructuring::Interface &interface,
                                          const Plan &plan, double largest_condition)
try
{
  std::unique_ptr<Preconditioner> cycle = set_up_bddc(system, interface, plan);
  if (!(lowest_energy(system, *cycle) > tuning::lowest_energy_for_cycles))
    return nullptr;
  const std::optional<EigenvalueRange> range = cycle->spectrum(tuning::trial_steps);
  return range && range->second <= largest_condition * range->first ? std::move(cycle) : nullptr;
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
