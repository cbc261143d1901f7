#include "tessera/strategy/trial.h"

#include "tessera/multilevel/aggregation.h"
#include "tessera/strategy/tuning.h"
#include "tessera/support/parallel/failure.h"

namespace tessera::strategy
{
namespace
{
using multilevel::Level;

/// Collective. Whether Lanczos's method, from a random load, finds a condition number of at most
/// @p largest_condition and no sign of a kernel.
bool passes_trial(const Level &level, const multilevel::LevelSolver &cycle,
                  double largest_condition)
{
  const MPI_Comm communicator = level.layout->communicator();
  const parallel::Ranges &range = level.layout->range();
  std::vector<double> diagonal = level.owned_diagonal();
  // The root of the diagonal gives soft and stiff parts equal energy.
  std::vector<double> load(diagonal.size());
  for (std::size_t i = 0; i < load.size(); ++i)
    load[i] = seeded_value(range.first() + i) * std::sqrt(diagonal[i]);

  // The lowest modes dominate the first direction, which is the response to the load. This is its
  // energy, over what the diagonal alone would give it.
  std::optional<double> lowest_energy;
  const auto multiply = [&](const double *x, double *product)
  {
    level.multiply(product, x);
    if (lowest_energy)
      return;
    std::transform(diagonal.begin(), diagonal.end(), x, diagonal.begin(), std::multiplies<>());
    lowest_energy = parallel::dot(communicator, diagonal.size(), x, product) /
                    parallel::dot(communicator, diagonal.size(), x, diagonal.data());
  };
  const auto precondition = [&](const double *in, double *out) { cycle.vmult(out, in); };
  const std::optional<EigenvalueRange> ends = extreme_eigenvalues(
      {communicator, range, multiply, precondition}, std::move(load), tuning::trial_steps);
  return ends && lowest_energy > tuning::lowest_energy_for_cycles &&
         ends->second <= largest_condition * ends->first;
}
} // namespace

std::unique_ptr<multilevel::LevelSolver> try_cycle(Level level, const Plan &plan, double threshold)
try
{
  auto cycle =
      std::make_unique<multilevel::AggregateSolver>(level, *plan.aggregation, plan.options);
  return passes_trial(level, *cycle, 1 + tuning::trial_margin * (threshold - 1)) ? std::move(cycle)
                                                                                 : nullptr;
}
catch (const parallel::SharedFailure &failure)
{
  if (failure.cause != parallel::SharedFailure::Cause::indefinite)
    throw;
  return nullptr;
}
} // namespace tessera::strategy
