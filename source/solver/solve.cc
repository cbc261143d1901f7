#include "tessera/solver/solve.h"

#include "tessera/solver/pcg.h"

#include <cmath>
#include <deque>
#include <limits>
#include <utility>

namespace tessera
{
namespace
{
using Criterion = StoppingRule::Criterion;

/// What Criterion::error allows, over the tolerance: for the bounds on the errors, and for the
/// difference of inflow and outflow. With the default tolerance they make five digits certain, at
/// no more than four further iterations on the layers of SPE10.
constexpr double bound_per_tolerance = 1000, imbalance_per_tolerance = 5;
/// What Criterion::energy allows, over the tolerance. By default six printed digits are right.
constexpr double energy_error_per_tolerance = 20;

/// While PCG runs, the errors are only estimated, so it aims at this share of the allowed error. A
/// later run aims lower, since some more iterations cost less than yet another run.
constexpr double first_aim = 0.9, later_aim = 0.1;
/// A run of PCG ends once it has reduced the residual by this factor. Beyond that, the residual
/// that it updates no longer follows the true one.
constexpr double greatest_reduction = 1e-14;
/// The residual of a time step is measured against at least this share of the flow.
constexpr double least_residual_per_flow = 1e-3;
/// Refinement ends after this many corrections in a row that do not halve the errors.
constexpr unsigned most_failures = 2;

/// The solve for one load. While it needs_correction(), its caller condenses the residual, runs
/// PCG on that and extends the result.
class IterativeRefinement
{
public:
  IterativeRefinement(const System &system, const Load &load,
                      const substructuring::Interface &interface,
                      const Preconditioner &preconditioner, const StoppingRule &rule,
                      const TimeStepStart *step = nullptr)
      : system(system), load(load), interface(interface), preconditioner(preconditioner),
        rule(rule), step(step), datum(step != nullptr ? step->previous.heads : load.datum),
        least(step != nullptr ? step->least : Scales()),
        accuracy(bound_per_tolerance * rule.tolerance), n(preconditioner.range().local_size()),
        state(load.start)
  {
    if (step == nullptr)
    {
      result.solution.heads = datum;
      result.rhs_norm = norm(interface.assembled(state.residual.data()));
      return;
    }
    result.solution = step->previous;
    result.solution.add(step->guess);
    measure();
    // Near rest, the residual that a step starts with is itself little more than rounding.
    result.rhs_norm = reference = std::max(
        {least.residual, least_residual_per_flow * state.flow, state.rounding / rule.tolerance});
  }

  /// Ends a time step before its first run, if that is not needed.
  bool accepts_guess()
  {
    if (!(residual_norm <= rule.tolerance * reference && excess() <= 1))
      return false;
    result.residual_history = {residual_norm / (reference > 0 ? reference : 1)};
    return result.converged = true;
  }

  /// The local residual, which the caller turns into the correction.
  double *local() { return state.residual.data(); }
  unsigned iterations() const { return result.iterations; }
  double latest_residual() const { return run.residuals.back(); }

  /// Scales @p rhs, so that no load outweighs the others in PCG. A power of two rounds nothing.
  void start_run(double *rhs, double interior_energy)
  {
    const double rhs_norm = norm(rhs);
    if (is_first_run())
      reference = rule.criterion == Criterion::interface ? rhs_norm : result.rhs_norm;
    run = {rhs, std::isnormal(rhs_norm) ? std::ldexp(1.0, std::ilogb(rhs_norm)) : 1,
           interior_energy, greatest_reduction * sums(rhs, n).larger()};
    std::for_each(rhs, rhs + n, [factor = 1 / run.unit](double &entry) { entry *= factor; });
  }

  /// Records an iteration, and says whether it is good enough.
  bool check(const PcgState &pcg)
  {
    run.residuals.push_back(pcg.residual_norm * run.unit / (reference > 0 ? reference : 1));
    return run.is_done = is_done(pcg);
  }

  /// Undoes the scaling of start_run().
  void unscale(double *x) const
  {
    std::for_each(x, x + n, [unit = run.unit](double &entry) { entry *= unit; });
  }

  /// Adds the correction, and measures the result.
  void end_run(const PcgResult &pcg)
  {
    record(pcg);
    result.solution.add(std::move(state.residual));
    measure();
  }

  /// To be asked once after each run.
  bool needs_correction()
  {
    if (rule.criterion == Criterion::interface || !result.converged)
      return false;
    const double now = excess();
    failures = now < least_excess / 2 ? 0 : failures + 1;
    least_excess = std::min(least_excess, now);
    result.has_stalled = now > 1 && failures == most_failures;
    return !(now <= 1) && !result.has_stalled;
  }

  SolveResult finish()
  {
    judge();
    result.balance = std::move(state);
    return std::move(result);
  }

  /// Of a vector to iterate on.
  double norm(const double *x) const { return std::sqrt(dot(x, x)); }

private:
  /// One run of PCG.
  struct Run
  {
    /// PCG's vectors are in this `unit`.
    const double *rhs = nullptr;
    double unit = 1;
    double interior_energy = 0;
    /// The smallest sums of the residual that the run can reach.
    double attainable = 0;
    double last_energy = INFINITY;
    bool is_done = false;
    /// Relative to `reference`.
    std::vector<double> residuals = {};
  };

  bool is_first_run() const { return result.residual_history.empty(); }

  double dot(const double *a, const double *b) const
  {
    return parallel::dot(system.communicator, n, a, b);
  }

  double norm(const std::vector<double> &owned) const
  {
    return std::sqrt(parallel::dot(system.communicator, owned.size(), owned.data(), owned.data()));
  }

  SignedSums sums(const double *owned, std::size_t size, double unit = 1) const
  {
    SignedSums sum;
    std::for_each(owned, owned + size, [&](double entry) { sum.add(unit * entry); });
    return sum.over_ranks(system.communicator);
  }

  /// By what factor a residual with these sums exceeds what is allowed for the fluxes. @p floor is
  /// the rounding error of the fluxes, and no smaller error is asked for.
  double flux_excess(const SignedSums &sum, double flow, double floor) const
  {
    const double bound = std::max(accuracy * flow - floor, floor);
    const double imbalance = std::max(imbalance_per_tolerance * rule.tolerance * flow, floor);
    return sum.larger() == 0 ? 0 : std::max(sum.larger() / bound, sum.net() / imbalance);
  }

  /// The distance from the datum of an entry of the local solution.
  double height(std::size_t i) const
  {
    return std::abs(result.solution[i] - Unknowns::Value{datum[i], 0});
  }

  /// Estimates the error of the iterated system from its residual.
  std::vector<double> error_of(const double *iterated_residual) const
  {
    std::vector<double> error(n);
    preconditioner.vmult(error.data(), iterated_residual);
    const double limit = preconditioner.eigenvalue_limit();
    const double eigenvalue =
        result.eigenvalues ? std::min(limit, result.eigenvalues->first) : limit;
    for (double &entry : error)
      entry /= eigenvalue;
    return error;
  }

  /// The largest error of an unknown, over the largest that is asked for.
  double solution_excess(const double *iterated_residual) const
  {
    double largest = 0;
    for (const double entry : error_of(iterated_residual))
      largest = std::max(largest, std::abs(entry));
    return parallel::maximum(system.communicator, largest) / (accuracy * result.variation);
  }

  /// Estimates the energy of the error, r . A^-1 r. With BDDC on the interface it is an upper
  /// bound, because no eigenvalue of the preconditioned matrix is below 1.
  double energy_error_of(const double *iterated_residual) const
  {
    return dot(error_of(iterated_residual).data(), iterated_residual);
  }

  double energy_excess(double error, double energy) const
  {
    return error / (energy_error_per_tolerance * rule.tolerance * energy);
  }

  /// By what factor the errors exceed those that are asked for.
  double excess() const
  {
    if (defect.larger() == 0)
      return 0;
    if (rule.criterion == Criterion::full)
      return residual_norm / (rule.tolerance * reference);
    if (rule.criterion == Criterion::energy)
      return energy_excess(flux_error, state.energy);
    return std::max(flux_excess(defect, state.flow, state.rounding),
                    solution_excess(preconditioner.restricted(state.residual.data()).data()));
  }

  /// The correction x lowers the energy by (b + r) . x, which needs no product with the matrix.
  double energy_after(const PcgState &pcg) const
  {
    const double *const x = pcg.solution();
    const double gain = dot(run.rhs, x) + dot(pcg.residual, x);
    return std::max(0.0, state.energy - run.interior_energy - gain * run.unit * run.unit);
  }

  /// Where Dirichlet data drive the flow, the flow is in proportion to the energy.
  double flow_after(const PcgState &pcg) const
  {
    return std::max({state.given_flow, least.flow,
                     state.energy > 0 ? energy_after(pcg) / state.energy * state.flow : 0});
  }

  bool is_done(const PcgState &pcg)
  {
    const bool is_first = is_first_run();
    const double aim = is_first ? first_aim : later_aim;
    if (rule.criterion == Criterion::energy)
    {
      // The first run takes the energy that its last iteration gained as the error that remains.
      // That is too little only if PCG converges slowly. Then measure() finds the true error, and a
      // second run follows, which stops by energy_error_of().
      const double now = energy_after(pcg);
      return (is_first ? energy_excess(std::exchange(run.last_energy, now) - now, now) <= 1
                       : energy_excess(energy_error_of(pcg.residual) * run.unit * run.unit,
                                       state.energy) <= aim) ||
             sums(pcg.residual, n, run.unit).larger() <= run.attainable;
    }
    if ((is_first || rule.criterion == Criterion::full) &&
        !(pcg.residual_norm * run.unit <= rule.tolerance * reference))
      return false;
    if (rule.criterion != Criterion::error)
      return true;
    const SignedSums sum = sums(pcg.residual, n, run.unit);
    return sum.larger() <= run.attainable ||
           (flux_excess(sum, flow_after(pcg), 0) <= aim &&
            (is_first || solution_excess(pcg.residual) * run.unit <= aim));
  }

  void record(const PcgResult &pcg)
  {
    result.converged = pcg.converged || run.is_done;
    // A system with nothing to iterate on has had no check().
    run.residuals.resize(std::max<std::size_t>(run.residuals.size(), 1));
    result.residual_history.insert(result.residual_history.end(),
                                   run.residuals.begin() + (is_first_run() ? 0 : 1),
                                   run.residuals.end());
    result.iterations = static_cast<unsigned>(result.residual_history.size() - 1);
    if (pcg.eigenvalues)
    {
      const auto [low, high] = result.eigenvalues.value_or(*pcg.eigenvalues);
      result.eigenvalues = {std::min(low, pcg.eigenvalues->first),
                            std::max(high, pcg.eigenvalues->second)};
    }
  }

  void measure()
  {
    state = balance(system, load, result.solution, step != nullptr ? &step->storage : nullptr);
    state.flow = std::max(state.flow, least.flow);
    const std::vector<double> residual = interface.assembled(state.residual.data());
    residual_norm = norm(residual);
    defect = sums(residual.data(), residual.size());
    // Under a drop of 1, the energy is the flux.
    flux_error = rule.criterion == Criterion::energy
                     ? energy_error_of(preconditioner.restricted(state.residual.data()).data())
                     : defect.larger();
    double variation = least.variation;
    for (std::size_t i = 0; i < datum.size(); ++i)
      variation = std::max(variation, height(i));
    result.variation = parallel::maximum(system.communicator, variation);
  }

  /// The norm of the residual that rounding the solution to double precision may cause by itself.
  double rounding_level() const
  {
    std::vector<double> local;
    for (const Subdomain &subdomain : system.subdomains)
      for (unsigned i = 0; i < subdomain.size(); ++i)
        local.push_back(height(local.size()) * subdomain.matrix.diagonal(i));
    return std::numeric_limits<double>::epsilon() * norm(interface.assembled(local.data()));
  }

  bool bounds_errors() const
  {
    return rule.criterion == Criterion::error || rule.criterion == Criterion::energy;
  }

  const char *limit() const
  {
    if (!result.converged)
      return "Raise Solver/Maximum iterations or Solver/Tolerance, or choose a stronger "
             "preconditioner.";
    if (flux_error > state.rounding && !bounds_errors())
      return "Solver/Stopping criterion bounds only the residual. Set it to error for more.";
    if (flux_error > state.rounding &&
        (rule.criterion == Criterion::energy || flux_error <= accuracy * state.flow))
      return "Lower Solver/Tolerance for more.";
    return "Rounding allows no more at this contrast and with cells of this shape. Less flat cells "
           "or a lower contrast would give more.";
  }

  void judge()
  {
    const double error = flux_error + state.rounding;
    while (result.flux_digits < std::numeric_limits<double>::digits10 &&
           error * (1 + std::pow(10.0, result.flux_digits + 1)) <= state.flow)
      ++result.flux_digits;

    // PCG has judged the residual that it updates. If the true residual is far larger, the solve
    // counts as converged only if rounding the solution explains that.
    result.relative_residual = residual_norm / (result.rhs_norm > 0 ? result.rhs_norm : 1);
    if (result.converged && rule.criterion != Criterion::energy &&
        !(residual_norm <= 10 * rule.tolerance * reference))
      result.converged = result.is_residual_rounded = residual_norm <= 1e3 * rounding_level();
    result.accuracy_limit = limit();
    if (bounds_errors() && result.flux_digits == 0 && !(error <= accuracy * state.flow))
      result.converged = false;
  }

  const System &system;
  const Load &load;
  const substructuring::Interface &interface;
  const Preconditioner &preconditioner;
  const StoppingRule &rule;
  /// Null in a steady problem.
  const TimeStepStart *const step;
  /// What height() is measured from.
  const std::vector<double> &datum;
  const Scales least;
  /// The relative error that Criterion::error allows.
  const double accuracy;
  /// This rank's entries of a vector to iterate on.
  const std::size_t n;
  /// The norm that the tolerance is relative to.
  double reference = 0;

  Run run;
  /// The least excess() so far, and the corrections in a row that have not halved it.
  double least_excess = INFINITY;
  unsigned failures = 0;
  SolveResult result;
  Balance state;
  /// Of the assembled residual.
  double residual_norm = 0;
  SignedSums defect;
  /// The bound on the fluxes' error, without rounding.
  double flux_error = 0;
};

/// Corrects the solutions of all these loads by one run of PCG.
void correct(const std::vector<IterativeRefinement *> &loads, const Preconditioner &preconditioner,
             const StoppingRule &rule, const std::function<void(unsigned, double)> &progress)
{
  const std::size_t n = preconditioner.range().local_size();
  const unsigned done = loads[0]->iterations();
  Block locals;
  for (IterativeRefinement *load : loads)
    locals.push_back(load->local());
  std::vector<double> rhs;
  const Block right_sides = block_in(rhs, n, loads.size());
  const std::vector<double> energies = preconditioner.condense(locals, right_sides);
  for (std::size_t k = 0; k < loads.size(); ++k)
    loads[k]->start_run(right_sides[k], energies[k]);

  const auto are_done = [&](const PcgState &all)
  {
    bool verdict = true;
    double largest = 0;
    for (std::size_t k = 0; k < loads.size(); ++k)
    {
      const double *const residual = all.residual + k * n;
      const double norm = loads.size() == 1 ? all.residual_norm : loads[k]->norm(residual);
      const auto solution = [&all, start = k * n] { return all.solution() + start; };
      verdict = loads[k]->check({all.iteration, norm, residual, solution}) && verdict;
      largest = std::max(loads[k]->latest_residual(), largest);
    }
    progress(done + all.iteration, largest);
    return verdict;
  };
  std::vector<double> x(rhs.size());
  const auto run_on = [&](const auto &system)
  { return solve_pcg(system, rhs.data(), x.data(), rule.maximum_iterations - done, are_done); };
  const PcgResult pcg = preconditioner.dual() != nullptr
                            ? run_on(*preconditioner.dual())
                            : run_on(preconditioner.iterated(loads.size()));

  const Block solutions = block_at(x.data(), n, loads.size());
  for (std::size_t k = 0; k < loads.size(); ++k)
    loads[k]->unscale(solutions[k]);
  preconditioner.extend(as_const(solutions), locals);
  for (IterativeRefinement *load : loads)
    load->end_run(pcg);
}
} // namespace

std::vector<SolveResult> solve(const System &system, const std::vector<const Load *> &loads,
                               const substructuring::Interface &interface,
                               const Preconditioner &preconditioner, const StoppingRule &rule,
                               const std::function<void(unsigned, double)> &progress)
{
  // Where a block saves no time, it would only cost memory.
  const std::size_t block_size = preconditioner.takes_blocks() ? loads.size() : 1;
  std::vector<SolveResult> results;
  while (results.size() < loads.size())
  {
    std::deque<IterativeRefinement> block;
    std::vector<IterativeRefinement *> unfinished;
    for (std::size_t k = 0; k < block_size; ++k)
      unfinished.push_back(
          &block.emplace_back(system, *loads[results.size() + k], interface, preconditioner, rule));
    while (!unfinished.empty())
    {
      correct(unfinished, preconditioner, rule, progress);
      for (IterativeRefinement *load : std::exchange(unfinished, {}))
        if (load->needs_correction())
          unfinished.push_back(load);
    }
    for (IterativeRefinement &load : block)
      results.push_back(load.finish());
  }
  return results;
}

SolveResult solve_step(const System &system, const Load &load, const TimeStepStart &start,
                       const substructuring::Interface &interface,
                       const Preconditioner &preconditioner, const StoppingRule &rule,
                       const std::function<void(unsigned, double)> &progress)
{
  IterativeRefinement step(system, load, interface, preconditioner, rule, &start);
  for (bool is_done = step.accepts_guess(); !is_done; is_done = !step.needs_correction())
    correct({&step}, preconditioner, rule, progress);
  return step.finish();
}
} // namespace tessera
