// Results do not depend on the number of ranks. Each count runs on a part of the communicator.

#include "support/trial.h"
#include "tessera/support/parallel/communication.h"

#include <cmath>

using namespace tessera;
using namespace tessera::testing;

namespace
{
/// Weighted sums of the solution's values, which do not depend on who holds them.
std::vector<double> moments(const Trial &trial)
{
  std::vector<double> sums(3);
  const std::vector<double> &values = trial.field("solution");
  for (std::size_t p = 0; p < values.size(); ++p)
    for (unsigned k = 0; k < sums.size(); ++k)
      sums[k] += values[p] * (2 + std::sin(trial.picture.points[p] * Point<3>(17 * k, 29 * k, 5)));
  return parallel::sum(trial.communicator, sums);
}

void test(const std::string &name, const Entries &entries)
{
  const int rank = parallel::this_rank(MPI_COMM_WORLD);
  std::vector<double> serial;
  double serial_iterations = 0;
  double difference = 0;
  double extra_iterations = 0;
  for (int ranks = 1; ranks <= parallel::n_ranks(MPI_COMM_WORLD); ++ranks)
  {
    MPI_Comm communicator = MPI_COMM_NULL;
    MPI_Comm_split(MPI_COMM_WORLD, rank < ranks ? 0 : MPI_UNDEFINED, rank, &communicator);
    if (communicator == MPI_COMM_NULL)
      continue;
    const Trial trial(entries.with("Solver/Tolerance", 1e-10), communicator);
    const std::vector<double> sums = moments(trial);
    MPI_Comm_free(&communicator);
    if (serial.empty())
    {
      serial = sums;
      serial_iterations = trial.last().iterations;
    }
    for (std::size_t k = 0; k < sums.size(); ++k)
      difference = std::max(difference, std::abs(sums[k] / serial[k] - 1));
    extra_iterations = std::max(extra_iterations, std::abs(trial.iterations() - serial_iterations));
  }
  expect(name + ": 1 to 4 ranks agree to 1e-8 and one iteration",
         difference <= 1e-8 && extra_iterations <= 1, text(difference, ", ", extra_iterations));
}
} // namespace

int main(int, char **argv)
{
  const MpiSession session(argv[0]);
  const Entries rough{"Problem/Coefficient/Expression=if(sin(19*x + 7*y)*cos(13*y) > 0.2, 1e4, 1)"};
  const Entries hanging{"Mesh/Refine where=0.5 - x - 0.3*y", "Mesh/Local refinements=1"};
  for (const std::string method : {"sipg", "rannacher-turek", "raviart-thomas"})
  {
    const Entries base = Entries().with("Discretization/Method", method);
    test(method + " on boxes", base.with("Decomposition/Subdomains", "4, 4"));
    test(method + " on a rough forest, with three levels",
         base + rough + hanging + Entries{"Decomposition/Subdomains=5, 6", "Solver/BDDC/Levels=3"});
    test(method + " on a rough 3D forest",
         base + rough + hanging +
             Entries{"Dimension=3", "Mesh/Cells=5", "Decomposition/Subdomains=2, 3, 2"});
    test(method + " with one subdomain", base.with("Decomposition/Subdomains", 1));
    test(method + " with two subdomains", base.with("Decomposition/Subdomains", "2, 1"));
    test(method + " on one cell", base.with("Mesh/Cells", 1));
    test(method + " on a forest of four cells",
         base + Entries{"Mesh/Cells=1", "Mesh/Refine where=1", "Mesh/Local refinements=1"});
  }
  for (const std::string partition : {"metis", "bisection"})
    test(partition + " on an adaptive L-shape",
         rough + Entries{"Mesh/Source=l-shape", "Mesh/Adaptive cycles=2"}.with(
                     "Decomposition/Partition", partition));
  test("continuous on an adaptive L-shape",
       rough + Entries{"Mesh/Source=l-shape", "Mesh/Adaptive cycles=2",
                       "Discretization/Method=continuous"});
  test("cell means",
       rough + hanging + Entries{"Solver/BDDC/Space=cell-means", "Solver/BDDC/Levels=3"});
  for (const char *subdomains : {"1", "2, 1", "5, 6"})
    test(text("the exact space on subdomains ", subdomains),
         (rough + hanging + Entries{"Solver/BDDC/Space=exact"})
             .with("Decomposition/Subdomains", subdomains));
  test("bddc-split",
       Entries{"Solver/Preconditioner=bddc-split", "Decomposition/Subdomains=4, 4"} + hanging);

  for (const char *method : {"sipg", "continuous"})
  {
    const Entries base = rough.with("Discretization/Method", method);
    const Trial direct(base.with("Solver/Preconditioner", "direct"));
    for (const char *preconditioner : {"amg", "none"})
      expect_at_most(
          text("the distance of ", preconditioner, " from direct for ", method),
          Trial((base + Entries{"Solver/Tolerance=1e-11", "Solver/Maximum iterations=20000"})
                    .with("Solver/Preconditioner", preconditioner))
              .distance(direct),
          1e-8);
  }
}
