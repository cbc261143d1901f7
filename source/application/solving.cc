// The part of Simulation that sets up the preconditioner and solves.

#include "tessera/application/simulation.h"
#include "tessera/application/solver/reports.h"
#include "tessera/strategy/set_up.h"
#include "tessera/support/text.h"

#include <chrono>

namespace tessera
{
using parallel::SharedFailure;

namespace
{
/// Ends PCG on all ranks.
struct Lagging : std::exception
{
};
} // namespace

void Simulation::setup_preconditioner()
{
  // From this many unknowns on, set-up takes long enough to be worth reporting step by step.
  constexpr std::uint64_t large_system = 500000;
  const double *const only_load =
      state->later.empty() && !state->stepper ? state->load.start.residual.data() : nullptr;
  const auto end_assembly = [this] { charge(report.seconds.assembly); };
  SetUp from{state->system, *state->interface, only_load, threads.count(), {}, end_assembly};
  const bool is_repeated = report.history && !report.history->empty();
  if (report.dofs >= large_system && !is_repeated)
    from.progress = [this](const std::string &phase) { log << "  " << phase << std::endl; };
  state->preconditioner = state->choice.set_up(from);
  report.setups = ++steps.set_ups;

  const std::string lines = report_set_up(parameters.solver, state->choice, *state->preconditioner,
                                          threads.count(), report);
  if (!is_repeated)
    log << lines << std::flush;
  charge(report.seconds.setup);
}

void Simulation::solve(const SolverSettings &settings)
{
  while (!run_solver(settings))
    change_space();
  charge(report.seconds.solve);
}

void Simulation::change_space()
{
  charge(report.seconds.solve);
  log << "Note: the space " << name_of(state->choice.space)
      << " does not suit this problem. The solver starts again in another." << std::endl;
  too_slow.push_back(state->choice.space);
  clear_system();
  state->discretization.reset();
  decompose();
  discretize();
  assemble_system();
}

bool Simulation::run_solver(const StoppingRule &rule)
{
  std::vector<const Load *> loads{&state->load};
  for (const auto &[load, result] : state->later)
    loads.push_back(&load);
  std::vector<SolveResult> results;
  if (!with_preconditioner(
          [&](const auto &progress)
          {
            results = tessera::solve(state->system, loads, *state->interface,
                                     *state->preconditioner, rule, progress);
          }))
    return false;
  const bool is_solved =
      std::all_of(results.begin(), results.end(), std::mem_fn(&SolveResult::is_solved));
  state->result = std::move(results[0]);
  for (std::size_t k = 1; k < results.size(); ++k)
    state->later[k - 1].second = std::move(results[k]);
  return state->choice.patience == 0 || is_solved;
}

bool Simulation::with_preconditioner(
    const std::function<void(const std::function<void(unsigned, double)> &)> &work)
{
  const unsigned patience = state->choice.patience;
  const auto attempt = [&]
  {
    if (!state->preconditioner)
      setup_preconditioner();
    auto last_line = std::chrono::steady_clock::now();
    const auto progress = [&](unsigned iteration, double residual)
    {
      if (patience > 0 && strategy::is_lagging(patience, iteration, residual))
        throw Lagging();
      if (const auto now = std::chrono::steady_clock::now();
          now - last_line >= std::chrono::seconds(1))
      {
        last_line = now;
        log << "  iteration " << iteration << ": residual " << formatted("%.2e", residual)
            << std::endl;
      }
    };
    work(progress);
  };
  const auto explain = [&](const SharedFailure &failure)
  {
    if (const std::optional<double> &penalty = parameters.discretization.penalty)
      throw SharedFailure(SharedFailure::Cause::input,
                          "Discretization/Penalty: " + formatted("%g", *penalty) +
                              " is too small for " + model->method.name + " of degree " +
                              std::to_string(model->degree) + " to be stable on this mesh. " +
                              failure.what() + " Raise the penalty, or set it to auto.");
    log << "Note: rounding has made the matrix indefinite. The solver starts again on one with "
           "a slightly larger diagonal."
        << std::endl;
    state->reused.reset();
    state->preconditioner.reset();
    return false;
  };
  try
  {
    strategy::retry_if_indefinite(state->system, attempt, explain);
  }
  catch (const Lagging &)
  {
    return false;
  }
  catch (const SharedFailure &failure)
  {
    // Rounding in a cycle may be the cause. If it is not, the full space will say so.
    if (patience == 0 || failure.cause != SharedFailure::Cause::indefinite)
      throw;
    return false;
  }
  return true;
}
} // namespace tessera
