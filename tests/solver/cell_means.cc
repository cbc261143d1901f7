// BDDC and aggregates on the cell means, against direct solves and exact solutions, and when auto
// takes them. `cell_means FIRST COUNT` runs any range of the random cases.

#include "support/dice.h"
#include "support/trial.h"
#include "tessera/support/text.h"

#include <iostream>

using namespace tessera;
using namespace tessera::testing;

namespace
{
const Entries on_means{"Solver/BDDC/Space=cell-means"};
const Entries on_aggregates{"Solver/BDDC/Space=cell-aggregates"};
const Entries cubes{"Dimension=3", "Discretization/Degree=2"};

void compare_with_direct(const std::string &name, const Entries &entries,
                         const Entries &space = on_means)
{
  const Trial trial(entries + space + Entries{"Solver/Tolerance=1e-11"});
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
  compare_with_direct("tetrahedra",
                      small + Entries{"Mesh/Cell shape=simplex", "Discretization/Degree=1",
                                      "Solver/BDDC/Levels=4"});
  compare_with_direct("one cell", cubes.with("Mesh/Cells", 1));
  compare_with_direct("triangles", {"Mesh/Cell shape=simplex", "Discretization/Degree=3"});
  expect_at_most("the error of a linear solution",
                 Trial(linear_problem(3) + small + on_means + Entries{"Solver/Tolerance=1e-12"})
                     .last()
                     .l2_error.value_or(1),
                 1e-9);
}

/// Up to 1,500 means would go to CHOLMOD as they are.
void test_aggregates()
{
  const Entries rough =
      Entries{"Mesh/Cells=48",
              "Problem/Coefficient/Expression=if(sin(47*x)*sin(31*y + 9*x) > 0.3, 1e4, 1)"};
  compare_with_direct("aggregates of rough means", rough, on_aggregates);
  compare_with_direct("the same on two threads", rough.with("Solver/Threads", 2), on_aggregates);
  compare_with_direct("aggregates around a well",
                      {"Mesh/Cells=32", "Mesh/Local refinements=1", "Mesh/Refine where=0.5 - x",
                       "Problem/Wells=P: x=0.4, y=0.4, radius=0.001, rate=-1"},
                      on_aggregates);
  compare_with_direct("aggregates of one cell", cubes.with("Mesh/Cells", 1), on_aggregates);
}

void test_iterations()
{
  const Entries base = cubes + on_means + Entries{"Output/Format=none", "Mesh/Cells=8"};
  const auto iterations = [&](const Entries &entries)
  { return Trial(base + entries).iterations(); };
  expect_at_most("from 8 to 20 cells along a side, the iterations' growth",
                 iterations({"Mesh/Cells=20"}) / iterations({}), 1.5);
  for (const char *entry :
       {"Discretization/Degree=1", "Discretization/Degree=4", "Discretization/Penalty=1000",
        "Mesh/Size=1, 1, 0.45", "Mesh/Size=1, 1, 0.01"})
    expect_at_most(text("with ", entry, " the number of iterations"), iterations({entry}), 30);
  expect_at_most("with ldg and means over faces the number of iterations",
                 iterations({"Discretization/Method=ldg", "Solver/BDDC/Levels=3",
                             "Solver/BDDC/Adaptive threshold=off"}),
                 30);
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
  const auto takes = [&](const std::string &space, const Entries &entries)
  { return Trial(large + entries).logged("  " + space + " ("); };
  const Entries ip{"Discretization/Method=ip"};
  expect("auto takes the cell aggregates for 21,970 unknowns", takes("cell-aggregates", {}));
  expect("and for sipg with a rough coefficient", takes("cell-aggregates", noise(13, 0)));
  expect("and for an anisotropic one",
         takes("cell-aggregates", {"Problem/Coefficient/Expression=1; 1; 0.1"}));
  expect("it takes the cell means for ip", takes("cell-means", ip));
  const auto takes_neither = [&](const Entries &entries)
  { return !Trial(large + entries).logged("  cell-"); };
  expect("but neither for ip with a rough coefficient", takes_neither(ip + noise(13, 0)));
  for (const char *entry : {"Mesh/Cells=12", "Solver/BDDC/Space=full", "Solver/BDDC/Scaling=deluxe",
                            "Decomposition/Subdomains=4, 4, 4"})
    expect(text("nor with ", entry), takes_neither({entry}));
}

/// A stiff cube floats in a soft one, so its level is far below what single precision resolves.
void test_contrast(const std::string &name, const Entries &entries, unsigned most_iterations)
{
  for (const char *contrast : {"1e8", "1e12"})
  {
    const Trial trial(
        entries +
        Entries{"Problem/Source term=0", "Problem/Dirichlet=xmin: 1; xmax: 0"}.with(
            "Problem/Coefficient/Expression", "if(abs(x - 0.5) < 0.25, ", contrast, ", 1)"));
    expect_near(text(name, ": the flux through a slab of contrast ", contrast), trial.flux("xmax"),
                2, 1e-5);
    expect_at_most("its iterations", trial.iterations(), most_iterations);
  }
}

/// A case with default solver settings, just above a size at which auto changes its choice: 20,000
/// unknowns for the means, 5,000 cells for BDDC on them, and 10,000 for bisection.
Entries draw_large_case(Dice &dice)
{
  const unsigned degree = dice.between(1, 2);
  const std::string mesh = dice.among({"cubes", "tetrahedra", "forest"});
  const double cells_per_cube = mesh == "cubes" ? 1 : (mesh == "forest" ? 2.75 : 6);
  const double cells = std::array{2000, 5001, 10000}[dice.between(2 - degree, 2)];
  auto n = static_cast<unsigned>(std::ceil(std::cbrt(cells / cells_per_cube)));
  Entries entries =
      Entries{"Dimension=3", "Output/Format=none"}.with("Discretization/Degree", degree);
  if (mesh == "forest")
  {
    n += n % 2;
    entries =
        entries + Entries{"Mesh/Local refinements=1", "Mesh/Refine where=min(0.5 - x, 0.5 - z)"};
  }
  entries = entries.with("Mesh/Cell shape", mesh == "tetrahedra" ? "simplex" : "tensor")
                .with("Mesh/Cells", n);
  entries = entries.with(
      "Discretization/Method",
      dice.among({"sipg", "sipg", "sipg", "sipg", "sipg", "ip", "br2", "brezzi", "ldg", "cdg"}));
  if (cells == 10000 && degree == 2)
    entries = entries + Entries{"Discretization/Method=raviart-thomas", "Discretization/Degree=0"};
  entries =
      entries.with("Problem/Dirichlet", dice.among({"all: 0", "xmin: 1; xmax: 0", "ymin: x"}));
  const std::string rho = draw_coefficient(dice, 3, n);
  const std::string vertical = dice.among({"1", "1", "1e-3", "1e2"});
  return entries.with("Problem/Coefficient/Expression", rho, ";", rho, ";", vertical, "*", rho);
}

void test_large_cases(int argc, char **argv)
{
  double most = 0;
  double fewest_digits = 16;
  const auto run = [&](unsigned seed, Dice &dice, MPI_Comm communicator)
  {
    const Entries entries = draw_large_case(dice);
    const Trial trial(entries, communicator);
    most = std::max(most, trial.iterations());
    fewest_digits = std::min<double>(fewest_digits, trial.last().flux_digits);
    if (std::getenv("TESSERA_SHOW_VALUES") != nullptr && parallel::this_rank(communicator) == 0)
      std::cout << "seed " << seed << " " << trial.space() << " iterations " << trial.iterations()
                << " digits " << trial.last().flux_digits << ": " << join(entries.list, "' '")
                << std::endl;
  };
  for_each_seed(argc, argv, 10, run);
  expect_at_most("just above the sizes at which auto changes, the number of iterations", most, 40);
  expect_at_least("the certain digits of their fluxes", fewest_digits, 5);
}
} // namespace

int main(int argc, char **argv)
{
  const MpiSession session(argv[0]);
  if (argc == 1)
  {
    test_solutions();
    test_aggregates();
    test_iterations();
    test_contrast("BDDC", (cubes + on_means).with("Mesh/Cells", 8), 30);
    test_contrast("aggregates", on_aggregates + Entries{"Dimension=3", "Mesh/Cells=16"}, 100);
    test_choice();
  }
  test_large_cases(argc, argv);
}
