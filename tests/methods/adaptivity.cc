// The adaptive loop recovers the optimal rate, degree / 2 in the number of unknowns, on the
// examples with singular solutions.

#include "support/trial.h"

#include <cmath>

using namespace tessera;
using namespace tessera::testing;

namespace
{
void expect_few_iterations(const Trial &trial)
{
  double most = trial.iterations();
  for (const RunReport &report : trial.reports)
    most = std::max<double>(most, report.iterations);
  expect_at_most("the number of iterations on each cycle", most, 30);
}

/// Over the last third of the cycles.
void test(const std::string &file, const std::string &method, unsigned degree, unsigned cycles,
          double optimal)
{
  const Trial trial(Entries{"Output/Format=none"}
                        .with("Discretization/Method", method)
                        .with("Discretization/Degree", degree)
                        .with("Mesh/Adaptive cycles", cycles),
                    MPI_COMM_WORLD, example(file));
  const RunReport &early = trial.reports[2 * cycles / 3];
  const RunReport &late = trial.last();
  expect_at_least(text(file, ", ", method, " ", degree, ": the rate of the H1 error"),
                  std::log(early.h1_error.value() / late.h1_error.value()) /
                      std::log(static_cast<double>(late.dofs) / static_cast<double>(early.dofs)),
                  0.9 * optimal);
  expect_few_iterations(trial);
}
} // namespace

int main(int, char **argv)
{
  const MpiSession session(argv[0]);
  test("l-shape.prm", "sipg", 1, 12, 0.5);
  test("l-shape.prm", "sipg", 2, 14, 1);
  test("l-shape.prm", "rannacher-turek", 1, 12, 0.5);
  test("l-shape.prm", "raviart-thomas", 0, 12, 0.5);
  test("l-shape.prm", "raviart-thomas", 1, 15, 1);
  test("kellogg.prm", "sipg", 1, 28, 0.5);
  test("kellogg.prm", "rannacher-turek", 1, 28, 0.5);
  test("kellogg.prm", "raviart-thomas", 0, 28, 0.5);

  const Trial fichera({"Mesh/Adaptive cycles=4", "Output/Format=none"}, MPI_COMM_WORLD,
                      example("fichera.prm"));
  expect_at_most("fichera.prm: the last estimate over the first",
                 fichera.last().error_estimate.value() / fichera.reports[0].error_estimate.value(),
                 0.5);
  expect_few_iterations(fichera);

  // The solution is linear right of x = 1/4, so the cells that were refined there are not needed.
  const Trial coarsened({"Mesh/Cells=8", "Mesh/Refine where=x - 0.5", "Mesh/Local refinements=2",
                         "Mesh/Adaptive cycles=1", "Problem/Dirichlet=xmin: 0",
                         "Problem/Source term=if(x < 0.25, 1, 0)"});
  expect_at_most("the share of the cells that coarsening leaves",
                 static_cast<double>(coarsened.last().cells) /
                     static_cast<double>(coarsened.reports[0].cells),
                 0.5);
}
