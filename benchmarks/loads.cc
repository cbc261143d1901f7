// Sets up the solver for a parameter file once, solves random loads with it, and prints the cost as
// a line of JSON. The program itself has no run with so many loads.
//
//     loads_benchmark LOADS FILE [ENTRY=VALUE...]

#include "tessera/application/mpi_session.h"
#include "tessera/application/parameters/file.h"
#include "tessera/application/simulation.h"
#include "tessera/discretization/assembly.h"
#include "tessera/support/machine.h"

#include <chrono>
#include <iostream>
#include <random>

/// As in the program.
extern "C" const char *const malloc_conf = "thp:always,oversize_threshold:0";

using namespace tessera;

namespace
{
/// With BDDC, blocks of 24 measured a tenth faster than blocks of 4, and took two thirds more
/// memory.
constexpr unsigned loads_per_block = 8, loads_per_exact_block = 20;

double now()
{
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

std::vector<SubdomainLoad> random_load(const System &system, std::mt19937 &random)
{
  std::uniform_real_distribution<double> entry(-1, 1);
  std::vector<SubdomainLoad> shares(system.subdomains.size());
  for (std::size_t s = 0; s < shares.size(); ++s)
    for (unsigned i = 0; i < system.subdomains[s].size(); ++i)
      shares[s].rhs.push_back(entry(random));
  return shares;
}

struct Cost
{
  double seconds = 0, residual = 0;
  unsigned iterations = 0;
};

void iterate(const System &system, const substructuring::Interface &interface,
             const Preconditioner &preconditioner, const StoppingRule &rule,
             const std::vector<const Load *> &loads, Cost &cost)
{
  cost.seconds -= now();
  const std::vector<SolveResult> results =
      solve(system, loads, interface, preconditioner, rule, [](unsigned, double) {});
  cost.seconds += now();
  for (const SolveResult &result : results)
  {
    cost.residual = std::max(cost.residual, result.relative_residual);
    cost.iterations = std::max(cost.iterations, result.iterations);
  }
}

/// Applies an exact solver as the library's vmult() does. As with the direct peers, the residuals
/// are computed after the clock has stopped.
void apply_once(const System &system, const substructuring::Interface &interface,
                const Preconditioner &exact, const std::vector<const Load *> &loads, Cost &cost)
{
  std::deque<std::vector<double>> vectors;
  Block block;
  for (const Load *load : loads)
    block.push_back(vectors.emplace_back(load->start.residual).data());
  cost.seconds -= now();
  exact.solve_block(block);
  cost.seconds += now();
  cost.iterations = 1;

  const auto norm = [&](const Balance &state)
  {
    const std::vector<double> sum = interface.assembled(state.residual.data());
    return std::sqrt(parallel::dot(MPI_COMM_SELF, sum.size(), sum.data(), sum.data()));
  };
  for (std::size_t k = 0; k < loads.size(); ++k)
  {
    Unknowns solution{loads[k]->datum, {}};
    solution.add(std::move(vectors[k]));
    cost.residual =
        std::max(cost.residual, norm(balance(system, *loads[k], solution)) / norm(loads[k]->start));
  }
}

void measure(const Parameters &parameters, unsigned n_loads)
{
  std::ostream nowhere(nullptr);
  Simulation simulation(parameters, MPI_COMM_SELF, nowhere);
  simulation.check();
  const Simulation::State &state = simulation.last_cycle();
  const System system =
      assemble(*state.discretization->method, state.discretization->data, state.choice.hints).first;

  const double start = now();
  const substructuring::Interface interface(system);
  const auto preconditioner = state.choice.set_up({system, interface, nullptr, 1, {}, [] {}});
  // The simulation has timed the partition.
  const double setup = now() - start + simulation.last_report().seconds.setup;

  std::mt19937 random(n_loads);
  Cost cost;
  const bool is_exact = state.choice.space == strategy::Space::exact;
  const unsigned block_size = is_exact ? loads_per_exact_block : loads_per_block;
  for (unsigned done = 0; done < n_loads; done += block_size)
  {
    std::deque<Load> loads;
    std::vector<const Load *> block;
    while (block.size() < std::min(block_size, n_loads - done))
      block.push_back(&loads.emplace_back(system, random_load(system, random), std::nullopt));
    if (is_exact)
      apply_once(system, interface, *preconditioner, block, cost);
    else
      iterate(system, interface, *preconditioner, parameters.solver, block, cost);
  }
  std::cout << "{\"unknowns\": " << interface.full_range().size() << ", \"setup\": " << setup
            << ", \"solve\": " << cost.seconds << ", \"iterations\": " << cost.iterations
            << ", \"residual\": " << cost.residual << ", \"memory_mb\": " << peak_memory_mb() << "}"
            << std::endl;
}
} // namespace

int main(int argc, char **argv)
{
  const std::vector<std::string> words(argv, argv + argc);
  const MpiSession session(argv[0]);
  ParameterSet set = read_parameter_file(words.at(2));
  for (std::size_t i = 3; i < words.size(); ++i)
    set.override(words[i]);
  measure(set.parameters(), std::stoul(words.at(1)));
}
