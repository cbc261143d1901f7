#include "tessera/solver/solve.h"

#include "tessera/solver/pcg.h"

#include <cmath>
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
constexpr double bound_per_tolerance = 1000, imbalance_per_tolerance = 50;
/// What Criterion::energy allows, over the tolerance. By default six printed digits are right.
constexpr double energy_error_per_tolerance = 20;

/// While PCG runs, the errors are only estimated, so it aims at this share of the allowed error. A
/// later run aims lower, since some more iterations cost less than yet another run.
constexpr double first_aim = 0.9, later_aim = 0.1;
/// A run of PCG ends once it has reduced the residual by this factor. Beyond that, the residual
/// that it updates no longer follows the true one.
constexpr double greatest_reduction = 1e-14;
/// Refinement ends after this many corrections in a row that do not halve the errors.
constexpr unsigned most_failures = 2;

class IterativeRefinement
{
public:
  IterativeRefinement(const System &system, const Load &load,
                      const substructuring::Interface &interface,
                      const Preconditioner &preconditioner, const StoppingRule &rule,
                      const std::function<void(unsigned, double)> &progress)
      : system(system), load(load), interface(interface), preconditioner(preconditioner),
        rule(rule), progress(progress), accuracy(bound_per_tolerance * rule.tolerance),
        state(load.start)
  {
    result.solution.heads = load.datum;
    result.rhs_norm = norm(interface.assembled(state.residual.data()));
  }

  SolveResult run()
  {
    correct();
    double least = std::numeric_limits<double>::infinity();
    for (unsigned failures = 0; rule.criterion != Criterion::interface && result.converged;)
    {
      const double now = excess();
      failures = now < least / 2 ? 0 : failures + 1;
      least = std::min(least, now);
      result.has_stalled = now > 1 && failures == most_failures;
      if (now <= 1 || result.has_stalled)
        break;
      correct();
    }
    judge();
    result.balance = std::move(state);
    return std::move(result);
  }

private:
  double norm(const std::vector<double> &owned) const
  {
    return std::sqrt(parallel::dot(system.communicator, owned.size(), owned.data(), owned.data()));
  }

  SignedSums sums(const double *owned, std::size_t n) const
  {
    SignedSums sum;
    std::for_each(owned, owned + n, [&](double entry) { sum.add(entry); });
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
    return std::abs(result.solution[i] - Unknowns::Value{load.datum[i], 0});
  }

  /// Estimates the error of the iterated system from its residual.
  std::vector<double> error_of(const double *iterated_residual) const
  {
    std::vector<double> error(preconditioner.range().local_size());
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
    return parallel::maximum(system.communicator, largest) / (accuracy * variation);
  }

  /// Estimates the energy of the error, r . A^-1 r. With BDDC on the interface it is an upper
  /// bound, because no eigenvalue of the preconditioned matrix is below 1.
  double energy_error_of(const double *iterated_residual) const
  {
    const std::vector<double> error = error_of(iterated_residual);
    return parallel::dot(system.communicator, error.size(), error.data(), iterated_residual);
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

  /// Runs PCG on the residual, adds what it finds, and measures the result.
  void correct()
  {
    const bool is_first = result.residual_history.empty();
    std::vector<double> local = std::move(state.residual);
    std::vector<double> rhs;
    const double interior_energy = preconditioner.condense(local.data(), rhs);
    if (is_first)
      reference = rule.criterion == Criterion::interface ? norm(rhs) : result.rhs_norm;
    const double scale = reference > 0 ? 1 / reference : 1;
    const unsigned done = result.iterations;
    const double attainable = greatest_reduction * sums(rhs.data(), rhs.size()).larger();

    // The correction x lowers the energy by b . x. Where Dirichlet data drive the flow, the flow is
    // in proportion to the energy. So both can be estimated without a product with the matrix.
    const auto energy = [&](const double *x)
    {
      return std::max(0.0, state.energy - interior_energy -
                               parallel::dot(system.communicator, rhs.size(), rhs.data(), x));
    };
    const auto flow = [&](const double *x)
    {
      return std::max(state.given_flow,
                      state.energy > 0 ? energy(x) / state.energy * state.flow : 0);
    };
    double last_energy = INFINITY;
    const double aim = is_first ? first_aim : later_aim;
    const auto is_done = [&](const PcgState &pcg)
    {
      progress(done + pcg.iteration, pcg.residual_norm * scale);
      if (rule.criterion == Criterion::energy)
      {
        // The first run takes the energy that its last iteration gained as the error that remains.
        // That is too little only if PCG converges slowly. Then measure() finds the true error, and
        // a second run follows, which stops by energy_error_of().
        const double now = energy(pcg.solution);
        return (is_first && energy_excess(std::exchange(last_energy, now) - now, now) <= 1) ||
               (!is_first && energy_excess(energy_error_of(pcg.residual), state.energy) <= aim) ||
               sums(pcg.residual, rhs.size()).larger() <= attainable;
      }
      if ((is_first || rule.criterion == Criterion::full) &&
          !(pcg.residual_norm <= rule.tolerance * reference))
        return false;
      if (rule.criterion != Criterion::error)
        return true;
      const SignedSums sum = sums(pcg.residual, rhs.size());
      return sum.larger() <= attainable || (flux_excess(sum, flow(pcg.solution), 0) <= aim &&
                                            (is_first || solution_excess(pcg.residual) <= aim));
    };
    std::vector<double> x(rhs.size());
    const PcgResult pcg = solve_pcg(preconditioner.iterated(), rhs.data(), x.data(),
                                    rule.maximum_iterations - done, is_done);
    record(pcg, scale);
    preconditioner.extend(x.data(), local.data());
    result.solution.add(std::move(local));
    measure();
  }

  void record(const PcgResult &pcg, double scale)
  {
    result.converged = pcg.converged;
    for (std::size_t i = result.residual_history.empty() ? 0 : 1; i < pcg.residuals.size(); ++i)
      result.residual_history.push_back(pcg.residuals[i] * scale);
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
    state = balance(system, load, result.solution);
    const std::vector<double> residual = interface.assembled(state.residual.data());
    residual_norm = norm(residual);
    defect = sums(residual.data(), residual.size());
    // Under a drop of 1, the energy is the flux.
    flux_error = rule.criterion == Criterion::energy
                     ? energy_error_of(preconditioner.restricted(state.residual.data()).data())
                     : defect.larger();
    variation = 0;
    for (std::size_t i = 0; i < load.datum.size(); ++i)
      variation = std::max(variation, height(i));
    variation = parallel::maximum(system.communicator, variation);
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
  const std::function<void(unsigned, double)> &progress;
  /// The relative error that Criterion::error allows.
  const double accuracy;
  /// The norm that the tolerance is relative to.
  double reference = 0;

  SolveResult result;
  Balance state;
  /// Of the assembled residual.
  double residual_norm = 0;
  SignedSums defect;
  /// The bound on the fluxes' error, without rounding.
  double flux_error = 0;
  /// The largest height().
  double variation = 0;
};
} // namespace

SolveResult solve(const System &system, const Load &load,
                  const substructuring::Interface &interface, const Preconditioner &preconditioner,
                  const StoppingRule &rule, const std::function<void(unsigned, double)> &progress)
{
  return IterativeRefinement(system, load, interface, preconditioner, rule, progress).run();
}
} // namespace tessera
