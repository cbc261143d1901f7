// PreconditionBDDC on systems that deal.II assembles, with a known solution: singular ones on
// 1, 2 and 3 ranks, and then random ones. `systems FIRST COUNT` takes other seeds.

#include "system.h"

#include "support/dice.h"

using namespace tessera::testing;

namespace
{
void expect_solved(const std::string &what, const Recipe &recipe, MPI_Comm communicator,
                   unsigned most_iterations)
{
  const Outcome outcome = solve(recipe, communicator);
  expect(text(what, " is solved in at most ", most_iterations, " iterations"),
         outcome.iterations <= most_iterations && outcome.error < 1e-6,
         text(outcome.unknowns, " unknowns, ", outcome.iterations, " iterations, error ",
              outcome.error));
}

std::string name_of(const Recipe &recipe)
{
  return text(recipe.kind, " of degree ", recipe.degree, " on ", recipe.cells, "^",
              recipe.dimension, " cells");
}

void solve_singular_systems()
{
  const std::vector<Recipe> recipes{
      {2, "laplace", 1, 3},     {2, "laplace", 1, 32},
      {2, "laplace", 1, 192},   {2, "laplace", 2, 50},
      {3, "laplace", 1, 20},    {2, "laplace", 3, 20, false, 1e6, 0.2, true},
      {2, "elasticity", 1, 48}, {3, "elasticity", 1, 10},
      {2, "dgq", 2, 24},        {3, "dgp", 1, 10},
      {3, "curl", 0, 10}};
  const int rank = tessera::parallel::this_rank(MPI_COMM_WORLD);
  for (const int ranks : {1, 2, 3})
  {
    MPI_Comm communicator = MPI_COMM_NULL;
    MPI_Comm_split(MPI_COMM_WORLD, rank < ranks ? 0 : MPI_UNDEFINED, rank, &communicator);
    if (rank >= ranks)
      continue;
    for (const Recipe &recipe : recipes)
      expect_solved(text("singular ", name_of(recipe), " and ", ranks, " ranks"), recipe,
                    communicator, 25);
    MPI_Comm_free(&communicator);
  }
}

/// On this mesh, step-74's penalty is a little too small for some cells.
void try_small_penalties()
{
  Recipe recipe{3, "dgq", 2, 5, true, 4, 0.2, true};
  expect_solved("a penalty with nothing to spare", recipe, MPI_COMM_WORLD, 40);
  recipe.distortion = 0;
  recipe.penalty = 0.1;
  try
  {
    solve(recipe, MPI_COMM_WORLD);
  }
  catch (const std::runtime_error &error)
  {
    print(error.what());
  }
}

/// With nodal and modal bases, and with more cells than the last level may have.
void solve_on_cell_means()
{
  const auto on_means = [](Recipe recipe)
  {
    recipe.space = tessera::PreconditionBDDC::Space::cell_means;
    return recipe;
  };
  for (const Recipe &recipe :
       {Recipe{3, "dgq", 1, 8, true}, Recipe{3, "dgp", 2, 8, true, 1e6},
        Recipe{3, "dgq", 2, 5, true, 4, 0.2, true, 2}, Recipe{2, "dgp", 1, 160, true}})
    expect_solved("on the cell means, " + name_of(recipe), on_means(recipe), MPI_COMM_WORLD, 40);
  for (const Recipe &recipe : {Recipe{2, "laplace", 1, 8, true}, Recipe{2, "dgq", 1, 8},
                               Recipe{3, "dgq", 2, 5, true, 4, 0.2, true}})
    try
    {
      solve(on_means(recipe), MPI_COMM_WORLD);
    }
    catch (const std::runtime_error &error)
    {
      print(error.what());
    }
}

/// The last two systems are singular.
void solve_in_named_spaces()
{
  using Space = tessera::PreconditionBDDC::Space;
  const auto check = [](const char *name, Space space, Recipe recipe, unsigned most_iterations)
  {
    recipe.space = space;
    expect_solved(name + name_of(recipe), recipe, MPI_COMM_WORLD, most_iterations);
  };
  check("on the cell aggregates, ", Space::cell_aggregates, {3, "dgp", 1, 14, true, 1e6}, 40);
  for (const Recipe &recipe :
       {Recipe{2, "laplace", 2, 40, true, 1e6, 0.2, true}, Recipe{2, "dgq", 2, 24, true},
        Recipe{3, "curl", 0, 8, true}, Recipe{2, "laplace", 1, 64}, Recipe{2, "elasticity", 1, 48}})
    check("in the exact space, ", Space::exact, recipe, 3);
}

/// The cycle over aggregates has a subdomain for each thread, and the others one for some hundred
/// unknowns. Of those, only the exact space needs so few iterations.
void choose_the_space()
{
  const auto check = [](const std::string &what, const Recipe &recipe, const std::string &expected)
  {
    const Outcome outcome = solve(recipe, MPI_COMM_WORLD);
    const char *const on_subdomains = outcome.iterations <= 3 ? "the exact space" : "BDDC";
    expect(text(what, " takes ", expected, ", and is solved"),
           expected == (outcome.subdomains <= 3 ? "the aggregates" : on_subdomains) &&
               outcome.iterations <= 25 && outcome.error < 1e-6,
           text(outcome.subdomains, " subdomains, ", outcome.iterations, " iterations, error ",
                outcome.error));
  };
  Recipe large{2, "laplace", 1, 160, true};
  check("a large Laplace problem", large, "the aggregates");
  check("one with lenses and hanging nodes", {3, "laplace", 1, 28, true, 1e4, 0, true},
        "the aggregates");
  check("a small one", {2, "laplace", 1, 128, true}, "BDDC");
  check("a singular one in 2D", {2, "laplace", 1, 160}, "the exact space");
  check("a singular one in 3D", {3, "laplace", 1, 28}, "BDDC");
  check("one beyond single precision", {2, "laplace", 1, 160, true, 1e12}, "the exact space");
  check("elasticity in 2D", {2, "elasticity", 1, 112, true}, "the exact space");
  check("DG in 2D, distorted and with hanging nodes", {2, "dgq", 1, 64, true, 4, 0.2, true},
        "the exact space");
  check("elasticity in 3D, distorted and with hanging nodes",
        {3, "elasticity", 1, 15, true, 10, 0.2, true}, "the aggregates");
  large.adaptive_threshold = 1.1;
  check("a threshold that the aggregates miss", large, "the exact space");
  large.adaptive_threshold = 4;
  large.space = tessera::PreconditionBDDC::Space::full;
  check("Space::full", large, "BDDC");
  large.is_clamped = false;
  check("Space::full on a singular matrix", large, "BDDC");
}

Recipe draw(Dice &dice)
{
  Recipe recipe{dice.between(2, 3), dice.among({"laplace", "elasticity", "dgq", "dgp"}), 0, 0};
  recipe.degree = dice.between(1, recipe.dimension == 2 ? 3 : 2);
  recipe.cells = dice.between(2, (recipe.dimension == 2 ? 40 : 10) / recipe.degree);
  recipe.is_clamped = dice.between(0, 2) > 0;
  recipe.contrast = dice.power_of_ten(0, 6);
  recipe.distortion = 0.1 * dice.between(0, 2);
  recipe.has_hanging_nodes = dice.between(0, 1) == 1;
  recipe.penalty = dice.between(0, 1) == 0 && recipe.distortion < 0.2 ? 1 : 4;
  recipe.cells_per_subdomain = dice.between(0, 3) == 0 ? dice.between(1, 40) : 0;
  if (dice.between(0, 3) == 0)
    recipe.space = tessera::PreconditionBDDC::Space::exact;
  return recipe;
}
} // namespace

int main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  if (argc == 1)
  {
    solve_singular_systems();
    try_small_penalties();
    solve_on_cell_means();
    solve_in_named_spaces();
    choose_the_space();
  }
  for_each_seed(argc, argv, 30,
                [](unsigned seed, Dice &dice, MPI_Comm communicator)
                {
                  const Recipe recipe = draw(dice);
                  expect_solved(text("seed ", seed, ", ", name_of(recipe), ","), recipe,
                                communicator, 25);
                });
}
