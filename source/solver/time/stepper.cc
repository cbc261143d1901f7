#include "tessera/solver/time/stepper.h"

#include "tessera/support/parallel/threads.h"

#include <numeric>

namespace tessera
{
namespace
{
/// A flow that has fallen below this share of its largest value counts as having stopped.
constexpr double dead_flow = 1e-9;
} // namespace

Unknowns with_values(const System &system, const Load &load, const Unknowns &unknowns)
{
  const std::vector<std::size_t> from = local_offsets(system.subdomains),
                                 to = system.offsets_with_values();
  Unknowns result{std::vector<double>(to.back()), std::vector<double>(to.back())};
  parallel::for_each(system.subdomains.size(),
                     [&](std::size_t s)
                     {
                       const unsigned n = system.subdomains[s].size();
                       std::copy_n(&unknowns.heads[from[s]], n, &result.heads[to[s]]);
                       if (!unknowns.tails.empty())
                         std::copy_n(&unknowns.tails[from[s]], n, &result.tails[to[s]]);
                       for (std::size_t v = 0; v < load.subdomains[s].dirichlet.size(); ++v)
                         result.heads[to[s] + n + v] = load.subdomains[s].dirichlet[v].value;
                     });
  return result;
}

TimeStepper::TimeStepper(const System &system, const substructuring::Interface &interface,
                         double level, std::vector<double> stored)
    : system(system), interface(interface), offsets(local_offsets(system.subdomains)),
      value_offsets(system.offsets_with_values()),
      projection(system), previous{std::vector(offsets.back(), level), {}},
      initial_mass(std::move(stored))
{
  const std::size_t n = value_offsets.back();
  storage.before.heads.assign(n, level);
  storage.carried.resize(n);
  initial_mass.resize(n);
  for (const SparseMatrix &mass : system.masses)
    mass.for_each_entry([&](unsigned i, unsigned j, double entry)
                        { capacity += i == j ? entry : 2 * entry; });
  capacity = parallel::sum(system.communicator, capacity);
}

double TimeStepper::factor(const Step &step) const
{
  const double w = ratio(step);
  return (1 + 2 * w) / (1 + w) / step.length;
}

SolveResult TimeStepper::attempt(const Step &step, const Load &load, bool has_new_load,
                                 const Preconditioner &preconditioner, const StoppingRule &rule,
                                 const std::function<void(unsigned, double)> &progress)
{
  const double w = ratio(step);
  const std::vector<double> &earlier = n_steps == 0 ? initial_mass : changes[0].mass;
  storage.factor = factor(step);
  const double share = (n_steps == 0 ? 1 : w * w / (1 + w)) / step.length;
  std::transform(earlier.begin(), earlier.end(), storage.carried.begin(),
                 [share](double mass) { return -share * mass; });

  // The first residual holds the whole initial value, so it is no measure for the later ones.
  std::vector<double> residual = has_new_load || n_steps == 0
                                     ? balance(system, load, previous, &storage).residual
                                     : steady_residual;
  for (std::size_t s = 0; s < system.subdomains.size() && !has_new_load && n_steps > 0; ++s)
    std::transform(residual.data() + offsets[s], residual.data() + offsets[s + 1],
                   &storage.carried[value_offsets[s]], residual.data() + offsets[s],
                   std::minus<>());
  const std::vector<double> sum = interface.assembled(residual.data());
  attempted_residual =
      std::max(scales.residual,
               std::sqrt(parallel::dot(system.communicator, sum.size(), sum.data(), sum.data())));
  const TimeStepStart start{storage,
                            previous,
                            projection.guess(residual, storage.factor),
                            {attempted_residual, dead_flow * scales.flow, scales.variation}};
  SolveResult result = solve_step(system, load, start, interface, preconditioner, rule, progress);

  reached = with_values(system, load, result.solution);
  attempted = {step.length, std::vector<double>(value_offsets.back()),
               std::vector<double>(value_offsets.back())};
  std::vector<double> of_unknowns(offsets.back());
  parallel::for_each(system.subdomains.size(),
                     [&](std::size_t s)
                     {
                       const std::size_t first = value_offsets[s];
                       for (std::size_t i = first; i < value_offsets[s + 1]; ++i)
                       {
                         attempted.solution[i] = reached[i] - storage.before[i];
                         attempted.mass[i] = n_steps == 0 ? -initial_mass[i] : 0;
                       }
                       system.masses[s].multiply_add(&attempted.solution[first],
                                                     &attempted.mass[first]);
                       std::copy_n(&attempted.solution[first], system.subdomains[s].size(),
                                   of_unknowns.data() + offsets[s]);
                     });
  if (result.iterations > 0)
    projection.learn(std::move(of_unknowns));
  return result;
}

double TimeStepper::norm(const std::vector<std::pair<double, const Change *>> &terms) const
{
  double sum = 0;
  for (std::size_t i = 0; i < value_offsets.back(); ++i)
  {
    double solution = 0, mass = 0;
    for (const auto &[factor, change] : terms)
    {
      solution += factor * change->solution[i];
      mass += factor * change->mass[i];
    }
    sum += solution * mass;
  }
  return std::sqrt(std::max(0.0, parallel::sum(system.communicator, sum)));
}

/// The error is h^2 u'' / 2 at order 1, and h^2 (h + h')^2 u''' / (6 (2 h + h')) at order 2.
std::optional<double> TimeStepper::relative_error(unsigned order, double noise)
{
  // The first change is not from the initial value, but from its level.
  if (n_steps <= order)
    return {};
  const double h = attempted.length, h1 = changes[0].length, h2 = changes.back().length;
  const double near =
      order == 1 ? h * h / (h + h1) : h * h * (h + h1) / (2 * h + h1) / (h + h1 + h2);
  const double far = order == 1 ? 0 : near * (h + h1) / (h1 + h2);
  const double error = norm(
      {{near / h, &attempted}, {-(near + far) / h1, &changes[0]}, {far / h2, &changes.back()}});
  largest_total = std::max(largest_total, norm({{1, &total}}));
  const double size = std::max({largest_total, norm({{1, &total}, {1, &attempted}}),
                                noise * scales.variation * std::sqrt(capacity)});
  return error > 0 ? error / size : 0;
}

void TimeStepper::accept(const SolveResult &result)
{
  previous = result.solution;
  steady_residual = result.balance.residual;
  for (std::size_t s = 0; s < system.subdomains.size(); ++s)
    for (std::size_t i = offsets[s], k = value_offsets[s]; i < offsets[s + 1]; ++i, ++k)
      steady_residual[i] +=
          storage.factor * (attempted.mass[k] + (n_steps == 0 ? initial_mass[k] : 0)) +
          storage.carried[k];
  storage.before = std::move(reached);
  scales = {n_steps > 0 ? attempted_residual : 0, std::max(scales.flow, result.balance.flow),
            result.variation};
  total.solution.resize(value_offsets.back());
  total.mass.resize(value_offsets.back());
  for (std::size_t i = 0; i < value_offsets.back() && n_steps > 0; ++i)
  {
    total.solution[i] += attempted.solution[i];
    total.mass[i] += attempted.mass[i];
  }
  changes.push_front(std::move(attempted));
  changes.resize(std::min<std::size_t>(changes.size(), 2));
  initial_mass = {};
  ++n_steps;
}
} // namespace tessera
