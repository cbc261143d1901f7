// A reaction and a storage give the solver's matrix positive row sums. Every preconditioner must
// then find the solution that a factorization of the matrix gives, which knows nothing of row sums.

#include "support/direct.h"
#include "support/trial.h"

using namespace tessera;
using namespace tessera::testing;

namespace
{
/// The largest error of Subdomain::row_sums, over the diagonal entry.
double error_of_row_sums(const System &system)
{
  double error = 0;
  for (const Subdomain &subdomain : system.subdomains)
  {
    std::vector<double> sums(subdomain.size());
    subdomain.matrix.multiply_add(std::vector(sums.size(), 1.0).data(), sums.data());
    for (unsigned i = 0; i < sums.size(); ++i)
      error = std::max(error, std::abs(sums[i] - subdomain.row_sum(i)) / subdomain.diagonal(i));
  }
  return parallel::maximum(system.communicator, error);
}

const Entries flow{"Mesh/Cells=12", "Decomposition/Subdomains=3, 3", "Problem/Source term=5",
                   "Problem/Dirichlet=xmin: 2 + y; xmax: 1",
                   "Problem/Coefficient/Expression=if(x + y < 0.9, 100, 1)"};

void compare(const std::string &name, const Entries &entries, unsigned most_iterations)
{
  const Entries all = (flow + entries)
                          .with("Solver/Tolerance", 1e-11)
                          .with("Solver/Maximum iterations", most_iterations);
  const Trial plain(all.with("Solver/Maximum iterations", 3000));
  for (const double reaction : {30.0, 1e6})
  {
    std::ostream nowhere(nullptr);
    const ResultSink sink{[](const Picture &) {}, {}, [](const RunReport &) {}};
    const Entries leaky = all.with("Problem/Reaction", reaction, "*(1 + x)");
    Simulation steady(parameters_of(leaky), MPI_COMM_WORLD, nowhere);
    steady.run(sink);
    const Simulation::State &state = steady.last_cycle();
    const double distance =
        relative_distance(state.result.solution.heads, solve_directly(state.system, state.load));

    // From 0, a step of length 1 with that storage is the same problem.
    const Entries stored =
        all.with("Problem/Storage", reaction, "*(1 + x)") + Entries{"Time/End=1", "Time/Steps=1"};
    Simulation step(parameters_of(stored), MPI_COMM_WORLD, nowhere);
    step.run(sink);
    const double difference =
        relative_distance(step.last_cycle().result.solution.heads, state.result.solution.heads);
    const double effect = Trial(leaky).distance(plain);
    const double error =
        std::max(error_of_row_sums(state.system), error_of_row_sums(step.last_cycle().system));
    expect(text(name, " with the reaction or the storage ", reaction,
                " agrees with a direct solve within ", most_iterations, " iterations"),
           state.result.converged && step.last_report().converged &&
               std::max(distance, difference) < 1e-8 && effect > 0.1 && error < 1e-12,
           text(state.result.iterations, " iterations, distances ", distance, " and ", difference,
                ", effect of the mass ", effect, ", error of the row sums ", error));
  }
}

void test_floating_region()
{
  const Trial trial({"Problem/Dirichlet=", "Problem/Source term=3", "Problem/Reaction=2"});
  expect_at_most("a region with a reaction is not pinned as if it floated: its distance from f / c",
                 trial.error_of_means([](const Point<3> &) { return 1.5; }), 1e-6);
}
} // namespace

int main(int, char **argv)
{
  const MpiSession session(argv[0]);
  for (const PreconditionerInfo &info : preconditioners())
    compare(info.name, Entries().with("Solver/Preconditioner", info.name),
            info.name == "none" ? 3000 : 150);
  compare("bddc on the cell means", {"Solver/BDDC/Space=cell-means"}, 40);
  compare("four levels with the cell means",
          {"Solver/BDDC/Space=cell-means", "Solver/BDDC/Levels=4", "Discretization/Degree=2"}, 40);
  compare("the cell aggregates", {"Solver/BDDC/Space=cell-aggregates", "Mesh/Cells=48"}, 40);
  compare("the exact space", {"Solver/BDDC/Space=exact"}, 2);
  for (const char *method : {"raviart-thomas", "two-point", "continuous"})
    compare(text("bddc for ", method), Entries().with("Discretization/Method", method), 40);
  compare("the aggregates", {"Solver/BDDC/Space=aggregates", "Discretization/Method=two-point"},
          40);
  compare("the continuous space", {"Solver/BDDC/Space=continuous", "Mesh/Cell shape=simplex"}, 40);
  test_floating_region();
}
