// BDDC on the cell means, against direct solves and exact solutions, and when auto takes it.

#include "support/trial.h"

using namespace tessera;
using namespace tessera::testing;

namespace
{
const Entries on_means{"Solver/BDDC/Space=cell-means"};
const Entries cubes{"Dimension=3", "Discretization/Degree=2"};

/// Log-uniform noise with the contrast 1e6 on @p n cells along a side.
Entries noise(unsigned n, unsigned seed)
{
  return Entries().with("Problem/Coefficient/Expression", "10^(6*mod(43758.5453*abs(sin(", seed,
                        " + floor(", n, "*x)*12.9 + floor(", n, "*y)*78.2 + floor(", n,
                        "*z)*37.7)), 1))");
}

void compare_with_direct(const std::string &name, const Entries &entries)
{
  const Trial trial(entries + on_means + Entries{"Solver/Tolerance=1e-11"});
  expect_at_most(name + ": the distance from direct",
                 trial.distance(Trial(entries.with("Solver/Preconditioner", "direct"))), 1e-8);
}

void test_solutions()
{
  const Entries small = cubes + Entries{"Mesh/Cells=5", "Decomposition/Subdomains=2, 3, 2"};
  for (const char *method : {"sipg", "ip", "br2", "brezzi", "ldg", "cdg"})
    compare_with_direct(method, small.with("Discretization/Method", method));
  compare_with_direct("three threads", small.with("Solver/Threads", 3));
  compare_with_direct("BDDC on rough means", small.with("Solver/BDDC/Levels", 3) + noise(5, 1));
  compare_with_direct("no Dirichlet side",
                      small + Entries{"Problem/Dirichlet=", "Problem/Source term=x - 0.5"});
  compare_with_direct("hanging nodes", cubes + Entries{"Mesh/Cells=4", "Mesh/Local refinements=1",
                                                       "Mesh/Refine where=0.5 - x - y"});
  compare_with_direct("one cell", cubes.with("Mesh/Cells", 1));
  compare_with_direct("triangles", {"Mesh/Cell shape=simplex", "Discretization/Degree=3"});
  expect_at_most("the error of a linear solution",
                 Trial(linear_problem(3) + small + on_means + Entries{"Solver/Tolerance=1e-12"})
                     .last()
                     .l2_error.value_or(1),
                 1e-9);
}

void test_iterations()
{
  const Entries base = cubes + on_means + Entries{"Output/Format=none", "Mesh/Cells=8"};
  const auto iterations = [&](const Entries &entries)
  { return Trial(base + entries).iterations(); };
  expect_at_most("from 8 to 20 cells along a side, the iterations' growth",
                 iterations({"Mesh/Cells=20"}) / iterations({}), 1.5);
  for (const char *entry : {"Discretization/Degree=1", "Discretization/Degree=4",
                            "Discretization/Penalty=1000", "Mesh/Size=1, 1, 0.45"})
    expect_at_most(text("with ", entry, " the number of iterations"), iterations({entry}), 30);
  double most = 0;
  for (unsigned seed = 0; seed < 5; ++seed)
    most = std::max(most, iterations(noise(8, seed)));
  expect_at_most("with five random fields the number of iterations", most, 40);
}

void test_choice()
{
  // One iteration is enough to see the choice.
  const Entries large =
      cubes + Entries{"Mesh/Cells=13", "Output/Format=none", "Solver/Maximum iterations=1"};
  const auto takes_means = [&](const Entries &entries)
  { return Trial(large + entries).logged("cell-means"); };
  expect("auto takes the means for 21,970 unknowns", takes_means({}));
  expect("and for sipg with a rough coefficient", takes_means(noise(13, 0)));
  for (const char *entry :
       {"Mesh/Cells=12", "Solver/BDDC/Space=full", "Solver/BDDC/Scaling=deluxe",
        "Decomposition/Subdomains=4, 4, 4", "Problem/Coefficient/Expression=1; 1; 0.1"})
    expect(text("but not with ", entry), !takes_means({entry}));
}
} // namespace

int main(int, char **argv)
{
  const MpiSession session(argv[0]);
  test_solutions();
  test_iterations();
  test_choice();
}
