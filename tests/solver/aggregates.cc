// The cycles over aggregates and over the continuous space, against direct solves and exact
// solutions; when auto takes them, and when it gives them up.
// `aggregates FIRST COUNT` runs any range of the random cases.

#include "support/dice.h"
#include "support/trial.h"
#include "tessera/support/text.h"

using namespace tessera;
using namespace tessera::testing;

namespace
{
const Entries on_aggregates{"Solver/BDDC/Space=aggregates", "Discretization/Method=raviart-thomas"};
const Entries on_vertices{"Solver/BDDC/Space=continuous", "Mesh/Cell shape=simplex"};
const Entries through_flow{"Problem/Source term=0", "Problem/Dirichlet=xmin: 1; xmax: 0",
                           "Output/Format=none"};

/// The solver promises an error of 1000 times the tolerance.
void compare_with_direct(const std::string &name, const Entries &entries,
                         MPI_Comm communicator = MPI_COMM_WORLD, double tolerance = 1e-11)
{
  const Trial trial(entries.with("Solver/Tolerance", tolerance), communicator);
  const Trial direct(entries + Entries{"Solver/BDDC/Space=auto", "Solver/Preconditioner=direct",
                                       "Solver/Tolerance=1e-13"},
                     communicator);
  const double distance = trial.distance(direct);
  expect(
      text(name, " agrees with a direct solve to ", 1000 * tolerance, " in at most 100 iterations"),
      distance <= 1000 * tolerance && trial.iterations() <= 100,
      text(distance, " after ", trial.iterations(), " iterations: ", join(entries.list, "' '")));
}

void test_solutions()
{
  const Entries cubes = on_aggregates + Entries{"Dimension=3", "Mesh/Cells=10"};
  for (const char *method :
       {"raviart-thomas", "rannacher-turek", "mimetic", "two-point", "continuous"})
    compare_with_direct(method, cubes.with("Discretization/Method", method) + noise(10, 1));
  for (const char *method : {"sipg", "ip", "br2", "brezzi", "ldg", "cdg"})
    compare_with_direct(text(method, " on triangles"),
                        on_vertices.with("Discretization/Method", method));
  compare_with_direct("sipg on tetrahedra", on_vertices + Entries{"Dimension=3", "Mesh/Cells=5"});
  // The flow keeps to the stiff channels, so the residual hardly sees an error between them.
  const Entries channels =
      Entries{"Mesh/Cells=36", "Mesh/Local refinements=1", "Mesh/Refine where=0.6 - x - y",
              "Problem/Source term=0", "Problem/Dirichlet=xmin: 1; xmax: 0"}
          .with("Problem/Coefficient/Expression",
                "if(min(mod(floor(36*x), 5), mod(floor(36*y), 4)) < 1, 1e8, 1)");
  compare_with_direct("channels across hanging faces", on_aggregates + channels, MPI_COMM_WORLD,
                      1e-8);
  compare_with_direct("several levels", on_aggregates.with("Mesh/Cells", 140));
  compare_with_direct("no Dirichlet side",
                      cubes + Entries{"Problem/Dirichlet=", "Problem/Source term=x - 0.5"});
  compare_with_direct("one cell",
                      cubes + Entries{"Mesh/Cells=1", "Discretization/Method=two-point"});
  compare_with_direct("subdomains of one cell",
                      cubes + Entries{"Mesh/Cells=4", "Decomposition/Subdomains=4, 4, 4"});
  expect_at_most("the error of a linear solution",
                 Trial(linear_problem(3) + cubes +
                       Entries{"Discretization/Method=continuous", "Solver/Tolerance=1e-12"})
                     .last()
                     .l2_error.value_or(1),
                 1e-9);
}

void test_iterations()
{
  for (const auto &[name, entries] :
       {std::pair{"aggregates", on_aggregates}, {"continuous space", on_vertices}})
  {
    const auto iterations = [&, &own = entries](unsigned n)
    { return Trial(own + through_flow.with("Mesh/Cells", n)).iterations(); };
    const double few = iterations(40);
    expect_at_most(text("on the ", name, ", the number of iterations"), few, 25);
    expect_at_most("with 25 times the cells, their growth", iterations(200) / few, 1.5);
  }
}

/// The harmonic mean is exact. The smoother has single precision, which must not show.
void test_ranges()
{
  const Entries slab = on_aggregates + through_flow + Entries{"Dimension=3", "Mesh/Cells=12"};
  for (const auto &[stiff, soft] : {std::pair{1e8, 1.0}, {1e-50, 1e-56}, {1e60, 1e55}})
  {
    const Trial trial(slab.with("Problem/Coefficient/Expression", "if(abs(x - 0.5) < 0.25, ", stiff,
                                ", ", soft, ")"));
    expect_near(text("the flux through a slab of ", stiff, " in ", soft, ", over the exact one"),
                trial.flux("xmax") * (1 / stiff + 1 / soft) / 2, 1, 1e-5);
    expect_at_most("its iterations", trial.iterations(), 40);
  }
}

void test_choice()
{
  const Entries rough =
      through_flow + noise(20, 0) +
      Entries{"Dimension=3", "Mesh/Cells=20", "Discretization/Method=raviart-thomas"};
  const auto takes = [&](const std::string &space, const Entries &entries)
  { return Trial(rough + entries).space() == space; };
  expect("auto takes the aggregates for 24,000 unknowns in 3D", takes("aggregates", {}));
  expect("and the continuous space for linear DG on tetrahedra",
         takes("continuous",
               {"Discretization/Method=sipg", "Mesh/Cell shape=simplex", "Mesh/Cells=10"}));
  for (const char *entry : {"Mesh/Cells=18", "Problem/Coefficient/Expression=1",
                            "Discretization/Method=mimetic", "Solver/BDDC/Levels=2"})
    expect(text("but the full space with ", entry), takes("full", {entry}));
}

void test_fallback()
{
  // Aggregates cannot follow so strong an anisotropy that is oblique to the cells.
  const Entries oblique =
      through_flow + Entries{"Dimension=3", "Mesh/Cells=20", "Discretization/Method=raviart-thomas",
                             "Problem/Coefficient/Expression=1; 0.9999; 0; 0.9999; 1; 0; 0; 0; 1"};
  const Trial trial(oblique);
  expect("where the aggregates are slow, auto says so and ends on the full space",
         trial.logged("the space aggregates does not suit") && trial.space() == "full");
  expect_near("its flux, over that of a direct solve",
              trial.flux("xmax") /
                  Trial(oblique.with("Solver/Preconditioner", "direct")).flux("xmax"),
              1, 1e-5);

  // This method has other subdomains and other unknowns in the full space.
  const Entries limited =
      noise(28, 2) + Entries{"Dimension=3", "Mesh/Cells=28", "Output/Format=none",
                             "Discretization/Method=two-point", "Problem/Upscaling=linear"};
  const Trial free(limited);
  const Trial moved(limited.with("Solver/Maximum iterations", free.iterations() - 1));
  expect("an upscaling moves on too, if the aggregates exceed the iteration limit",
         free.space() == "aggregates" && moved.logged("does not suit") && moved.last().converged);
  const auto entry = [](const Trial &of) { return of.last().effective_tensor[0].second[2][2]; };
  expect_near("the ratio of the two tensors", entry(moved) / entry(free), 1, 1e-5);
}

Entries draw_case(Dice &dice)
{
  const unsigned dimension = dice.between(2, 3);
  const unsigned n = dice.between(2, dimension == 2 ? 40 : 8);
  const std::string method =
      dice.among({"raviart-thomas", "rannacher-turek", "two-point", "continuous", "sipg"});
  Entries entries =
      (method == "sipg" ? on_vertices : on_aggregates)
          .with("Discretization/Method", method)
          .with("Dimension", dimension)
          .with("Mesh/Cells", n)
          .with("Decomposition/Subdomains", dice.between(1, std::min(n * n, 12U)))
          .with("Solver/Threads", dice.between(1, 2))
          .with("Problem/Coefficient/Expression", draw_coefficient(dice, dimension, n))
          .with("Problem/Dirichlet", dice.among({"all: x", "xmin: 1; xmax: 0"}))
          .with("Problem/Source term", dice.between(0, 1));
  if (method != "sipg" && method != "two-point" && dice.between(0, 1) == 1)
    entries = entries + Entries{"Mesh/Local refinements=1", "Mesh/Refine where=0.6 - x - y"};
  return entries;
}
} // namespace

int main(int argc, char **argv)
{
  const MpiSession session(argv[0]);
  if (argc == 1)
  {
    test_solutions();
    test_iterations();
    test_ranges();
    test_choice();
    test_fallback();
  }
  for_each_seed(argc, argv, 20,
                [](unsigned seed, Dice &dice, MPI_Comm communicator)
                { compare_with_direct(text("seed ", seed), draw_case(dice), communicator, 1e-8); });
}
