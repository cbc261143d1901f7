// What PCG relies on in a cycle over aggregates, with rules that give a small system many levels.

#include "support/trial.h"
#include "tessera/discretization/assembly.h"
#include "tessera/multilevel/aggregation.h"
#include "tessera/strategy/tuning.h"

using namespace tessera;
using namespace tessera::testing;

namespace
{
EigenvalueRange spectrum_of(const Preconditioner &cycle)
{
  return extreme_eigenvalues(cycle.iterated(), cycle.random_rhs(), 40)
      .value_or(EigenvalueRange{0, 2});
}

using Values = std::vector<double>;

double dot(const Values &a, const Values &b)
{
  return parallel::dot(MPI_COMM_WORLD, a.size(), a.data(), b.data());
}

void test_products(const std::string &name, const multilevel::Aggregation &cycle)
{
  const Values x = cycle.random_rhs();
  Values y(x.size());
  Values difference(x.size());
  cycle.multiply(y.data(), x.data());
  cycle.OnWholeSystem::multiply(difference.data(), x.data());
  std::transform(y.begin(), y.end(), difference.begin(), difference.begin(), std::minus<>());
  expect_at_most(name + ": the parts' product, less the subdomains'",
                 std::sqrt(dot(difference, difference) / dot(y, y)), 1e-14);

  Values of_x(x.size());
  Values of_y(x.size());
  cycle.vmult(of_x.data(), x.data());
  cycle.vmult(of_y.data(), y.data());
  expect_at_most("the cycle's asymmetry",
                 std::abs(dot(y, of_x) - dot(x, of_y)) / std::sqrt(dot(x, of_x) * dot(y, of_y)),
                 1e-12);
}

void test(const std::string &method)
{
  std::ostream nowhere(nullptr);
  Simulation simulation(parameters_of(noise(14, 3) + Entries{"Dimension=3", "Mesh/Cells=14",
                                                             "Decomposition/Subdomains=2, 2, 3"}
                                                         .with("Discretization/Method", method)),
                        MPI_COMM_WORLD, nowhere);
  simulation.check();
  const Discretization &discretization = *simulation.last_cycle().discretization;
  const System system = assemble(*discretization.method, discretization.data, {}).first;
  const substructuring::Interface interface(system);

  multilevel::AggregationRules rules = strategy::tuning::aggregation;
  rules.largest_last_level = rules.largest_last_part = 10;
  rules.largest_repeated_level = 1;
  const multilevel::Aggregation deep(system, interface, rules, {});
  test_products(method, deep);
  expect_at_least("its coarse levels", static_cast<double>(deep.coarse_sizes().size()), 3);
  // With an exact last level, each step of a cycle lowers the error's energy.
  const EigenvalueRange range = spectrum_of(deep);
  expect_at_most("its largest eigenvalue", range.second, 1.001);
  expect_at_least("its smallest", range.first, 0.1);

  rules.largest_last_level = 1e6;
  substructuring::Options options;
  options.coarse_threshold = 2;
  options.levels = 3;
  const multilevel::Aggregation with_bddc(system, interface, rules, options);
  test_products(method + " with BDDC on the aggregates", with_bddc);
  expect("BDDC adds a level", with_bddc.coarse_sizes().size() == 2);
  const EigenvalueRange wider = spectrum_of(with_bddc);
  expect_at_most("the condition number", wider.second / wider.first, 10);
}
} // namespace

int main(int, char **argv)
{
  const MpiSession session(argv[0]);
  for (const char *method : {"raviart-thomas", "two-point", "continuous"})
    test(method);
}
