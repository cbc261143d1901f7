// Errors and iteration counts of sipg from an independent dense implementation.

#include "support/trial.h"

using namespace tessera;
using namespace tessera::testing;

int main(int, char **argv)
{
  const MpiSession session(argv[0]);
  struct Row
  {
    unsigned degree, penalty;
    std::array<double, 3> errors;
    unsigned iterations, iterations_at_contrast;
  };
  for (const Row &row : {Row{1, 5, {2.6353e-2, 7.5465e-3, 1.9855e-3}, 24, 35},
                         Row{2, 20, {6.2577e-4, 6.8347e-5, 8.0761e-6}, 19, 27},
                         Row{3, 45, {3.0057e-5, 1.7713e-6, 1.0823e-7}, 20, 26}})
  {
    const Entries sipg = Entries{"Output/Format=none"}
                             .with("Discretization/Degree", row.degree)
                             .with("Discretization/Penalty", row.penalty);
    const Entries sine{"Problem/Source term=2*pi^2*sin(pi*x)*sin(pi*y)",
                       "Problem/Exact solution=sin(pi*x)*sin(pi*y)"};
    for (unsigned level = 0; level < 3; ++level)
      expect_near(text("degree ", row.degree, ", N = ", 8 << level, ": the L2 error"),
                  Trial((sipg + sine).with("Mesh/Cells", 8 << level)).last().l2_error.value(),
                  row.errors[level], 0.01);

    const Entries classical{"Mesh/Cells=64",
                            "Decomposition/Subdomains=8, 8",
                            "Problem/Coefficient/Source=checkerboard",
                            "Solver/BDDC/Scaling=coefficient",
                            "Solver/BDDC/Constraints=faces, vertices",
                            "Solver/Stopping criterion=interface"};
    for (const bool contrast : {false, true})
    {
      const Trial trial(
          (sipg + classical).with("Problem/Coefficient/Values", contrast ? "1, 1e6" : "1, 1"));
      expect_at_most(text("degree ", row.degree, contrast ? " at contrast 1e6" : "",
                          ": the number of iterations"),
                     trial.iterations(),
                     (contrast ? row.iterations_at_contrast : row.iterations) + 3);
      expect_at_least("the smallest eigenvalue", trial.lambda_min(), 1 - 1e-6);
    }
  }
}
