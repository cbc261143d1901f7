// Entries that no published table covers do what they say.

#include "support/trial.h"

#include <algorithm>
#include <cmath>

using namespace tessera;
using namespace tessera::testing;

namespace
{
const Entries checkerboard{"Decomposition/Subdomains=4, 4",
                           "Problem/Coefficient/Source=checkerboard",
                           "Problem/Coefficient/Values=1, 1000", "Solver/Spectrum=converged",
                           "Solver/BDDC/Constraints=faces"};

Spectrum spectrum(const Entries &entries)
{
  return Trial(checkerboard + entries).last().spectrum.value();
}

void test_scalings()
{
  const Entries mixed{"Discretization/Method=raviart-thomas"};
  const double by_coefficient =
      spectrum(mixed.with("Solver/BDDC/Scaling", "coefficient")).lambda_max;
  expect_near("on squares, stiffness scaling over coefficient scaling",
              spectrum(mixed.with("Solver/BDDC/Scaling", "stiffness")).lambda_max / by_coefficient,
              1, 1e-3);
  expect_near(
      "coefficient scaling with exponent 0 over multiplicity scaling",
      spectrum(mixed + Entries{"Solver/BDDC/Scaling=coefficient", "Solver/BDDC/Scaling exponent=0"})
              .lambda_max /
          spectrum(mixed.with("Solver/BDDC/Scaling", "multiplicity")).lambda_max,
      1, 1e-3);

  // Dryja, Galvis and Sarkis, Remark 5.1: the first alternative is robust where the mesh sizes are
  // alike, and the second where the coefficients are. Their masters give 2102 in the first case.
  const Entries composite{"Discretization/Method=composite-dg", "Mesh/Cell shape=simplex",
                          "Discretization/Penalty=4", "Solver/BDDC/Constraints=two-sided faces"};
  const Spectrum first = spectrum(composite + Entries{"Decomposition/Cells per subdomain=2, 3",
                                                      "Solver/BDDC/Scaling=face-coefficient"});
  const Spectrum second = spectrum(composite + Entries{"Decomposition/Cells per subdomain=24, 2",
                                                       "Problem/Coefficient/Values=1, 1",
                                                       "Solver/BDDC/Scaling=face-mesh-size"});
  expect_at_most("face-coefficient at contrast 1000: the largest eigenvalue", first.lambda_max, 20);
  expect_at_most("face-mesh-size at the ratio 12: the largest eigenvalue", second.lambda_max, 20);
  expect_at_least("the smallest of both", std::min(first.lambda_min, second.lambda_min), 1 - 1e-6);
}

void test_degree_zero()
{
  for (const char *method : {"br2", "brezzi", "ldg", "cdg"})
  {
    const Entries entries = Entries{"Discretization/Degree=0", "Solver/Tolerance=1e-11",
                                    "Decomposition/Subdomains=3, 3"}
                                .with("Discretization/Method", method);
    expect_at_most(text(method, " of degree 0: the distance from direct"),
                   Trial(entries).distance(Trial(entries.with("Solver/Preconditioner", "direct"))),
                   1e-8);
  }
}

/// On squares the multiplier's cell matrix has 5/2 on its diagonal and -3/2 between neighbouring
/// faces, and a cell gives a quarter of its source to each face.
void test_export()
{
  const Trial trial(
      {"Discretization/Method=raviart-thomas", "Mesh/Cells=2", "Output/Export system=true"});
  std::istringstream matrix(trial.files.at("matrix.mtx"));
  std::string line;
  for (unsigned header = 0; header < 2 && std::getline(matrix, line); ++header)
    print(line);
  double error = 0;
  for (double row = 0, column = 0, value = 0; matrix >> row >> column >> value;)
    error = std::max(error, std::abs(value - (row == column ? 5 : -1.5)));
  std::istringstream rhs(trial.files.at("rhs.mtx"));
  for (unsigned header = 0; header < 2 && std::getline(rhs, line); ++header)
    print(line);
  for (double value = 0; rhs >> value;)
    error = std::max(error, std::abs(value - 0.125));
  expect_at_most("the error of the exported entries", error, 1e-13);
}

void test_automatic_choices()
{
  expect("a smooth coefficient gets no eigenproblems",
         !Trial({"Problem/Coefficient/Expression=2 + sin(x)"}).logged(", adaptive"));
  expect("a jump inside a subdomain gets them",
         Trial({"Problem/Coefficient/Expression=if(x < 0.3, 100, 1)"}).logged(", adaptive"));
  expect("stretched cells get them", Trial({"Mesh/Size=100, 1"}).logged(", adaptive"));
  const Trial stretched(
      (linear_problem(2) + Entries{"Mesh/Size=1, 1e-3", "Discretization/Degree=3"}));
  expect_at_most("on cells of aspect 1000, the automatic penalty's error for a linear solution",
                 stretched.last().l2_error.value(), 1e-9);
}

void test_bisection()
{
  const Entries planes{"Decomposition/Partition=bisection", "Discretization/Method=raviart-thomas"};
  bool has_count = true;
  for (const unsigned count : {1, 2, 7, 30, 71, 72})
    has_count = has_count && Trial((planes + Entries{"Mesh/Cells=6", "Mesh/Cell shape=simplex"})
                                       .with("Decomposition/Subdomains", count))
                                     .last()
                                     .subdomains == count;
  expect("bisection makes as many subdomains as are asked for, up to one for each triangle",
         has_count);
  // Three planes, of 8 x 8 faces each, of which the 4 x 4 in the middle are split in four.
  const Trial forest(
      planes +
      Entries{"Dimension=3", "Mesh/Cells=8", "Mesh/Local refinements=1",
              "Mesh/Refine where=0.25 - max(abs(x - 0.5), max(abs(y - 0.5), abs(z - 0.5)))",
              "Decomposition/Subdomains=8"});
  expect("its faces in a forest are flat", forest.last().interface_dofs == 3 * (64 + 3 * 16),
         text(forest.last().interface_dofs));
}
} // namespace

int main(int, char **argv)
{
  const MpiSession session(argv[0]);
  test_scalings();
  test_degree_zero();
  test_export();
  test_automatic_choices();
  test_bisection();
}
