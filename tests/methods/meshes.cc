// Meshes that take a way of their own to the forms: the plain grid, mixed cells, congruent cells
// that are turned against their neighbours, cells that only touch, and map coordinates.

#include "support/trial.h"

#include <deal.II/distributed/tria.h>

#include <cmath>
#include <random>

using namespace tessera;
using namespace tessera::testing;

namespace
{
std::vector<double> numbers_in(const std::string &matrix_file)
{
  std::vector<double> numbers;
  std::istringstream lines(matrix_file);
  for (std::string line; std::getline(lines, line);)
  {
    std::istringstream words(line);
    for (double number = 0; words >> number;)
      numbers.push_back(number);
  }
  return numbers;
}

/// How the mesh of a case is held.
std::string kind_of_mesh(const Entries &entries)
{
  std::ostream nowhere(nullptr);
  Simulation simulation(parameters_of(entries), MPI_COMM_WORLD, nowhere);
  simulation.check();
  const Mesh &mesh = simulation.last_cycle().mesh;
  const auto is_forest = [](const auto &triangulation)
  {
    constexpr int dim = std::decay_t<decltype(*triangulation)>::dimension;
    return dynamic_cast<const dealii::parallel::distributed::Triangulation<dim> *>(
               triangulation.get()) != nullptr;
  };
  if (!mesh.has_triangulation())
    return "a plain grid";
  return std::visit(is_forest, mesh.triangulation) ? "a forest" : "a fixed triangulation";
}

void expect_kind(const std::string &name, const Entries &entries, const std::string &kind)
{
  const std::string found = kind_of_mesh(entries);
  expect(name + " is " + kind, found == kind, found);
}

/// A box that is refined once is a forest, and one of twice the cells is a plain grid.
void test_plain_grid(unsigned dimension, const std::string &source)
{
  const Entries entries =
      smooth_problem(dimension) +
      Entries{"Discretization/Method=raviart-thomas", "Output/Export system=true",
              "Problem/Neumann=xmax: y"}
          .with("Mesh/Source", source)
          .with("Mesh/Size", dimension == 2 ? "1, 0.7" : "1, 0.7, 0.3")
          .with("Decomposition/Subdomains", dimension == 2 ? "3, 2" : "3, 2, 2");
  const Entries unrefined = entries.with("Mesh/Cells", 8);
  const Entries refined = entries.with("Mesh/Cells", 4).with("Mesh/Global refinements", 1);
  expect_kind("an unrefined " + source, unrefined, "a plain grid");
  expect_kind("a refined " + source, refined, "a forest");
  const Trial grid(unrefined), forest(refined);
  double difference = 0;
  for (const char *file : {"matrix.mtx", "rhs.mtx"})
  {
    const std::vector<double> a = numbers_in(grid.files.at(file));
    const std::vector<double> b = numbers_in(forest.files.at(file));
    difference = std::max(difference, a.size() == b.size() && !a.empty() ? 0.0 : 1.0);
    for (std::size_t i = 0; i < std::min(a.size(), b.size()); ++i)
      difference = std::max(difference, std::abs(a[i] - b[i]));
  }
  expect_at_most(text(source, " in ", dimension,
                      "D: the difference of the plain grid's system from the forest's"),
                 parallel::maximum(MPI_COMM_WORLD, difference), 1e-12);
}

/// Six by six distorted cells, of which every third is cut into triangles. The first corners of the
/// others vary.
Entries mixed_mesh(double x0)
{
  constexpr unsigned n = 6;
  std::ostringstream file;
  file.precision(17);
  file << "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n" << (n + 1) * (n + 1) << '\n';
  for (unsigned j = 0; j <= n; ++j)
    for (unsigned i = 0; i <= n; ++i)
      file << 1 + i + (n + 1) * j << ' ' << x0 + (i + (i * j % 3) / 8.0) / 8 << ' '
           << (j + (i % 2) / 4.0) / 8 << " 0\n";
  file << "$EndNodes\n$Elements\n" << n * n * 4 / 3 << '\n';
  for (unsigned c = 0, number = 0; c < n * n; ++c)
  {
    const unsigned first = 1 + c + c / n;
    const std::array<unsigned, 4> around{first, first + 1, first + n + 2, first + n + 1};
    const auto add = [&](unsigned start, unsigned count)
    {
      file << ++number << ' ' << count - 1 << " 2 1 1";
      for (unsigned v = 0; v < count; ++v)
        file << ' ' << around[(start + v) % 4];
      file << '\n';
    };
    if ((c + c / n) % 3 > 0)
      add(c, 4);
    else
      for (const unsigned start : {0, 2})
        add(start, 3);
  }
  file << "$EndElements\n";
  return Entries{"Mesh/Source=file", "Decomposition/Subdomains=5"}.with(
      "Mesh/File", write_shared_file("mixed.msh", file.str()));
}

/// A random part of 5^d cubes, each turned about the z axis. Many touch only in an edge or a
/// vertex.
Entries voxels(unsigned dimension)
{
  std::string nodes;
  for (unsigned v = 0; v < 216; ++v)
    nodes += text(v + 1, ' ', v % 6, ' ', v / 6 % 6, ' ', v / 36, '\n');
  std::mt19937 random(dimension);
  std::string cells;
  unsigned n = 0;
  for (unsigned c = 0; c < (dimension == 2 ? 25 : 125); ++c)
    if (const unsigned turn = random() % 7; turn < 4)
    {
      cells += text(++n, dimension == 2 ? " 3" : " 5", " 2 1 1");
      for (unsigned v = 0; v < 1U << dimension; ++v)
        cells += text(' ', c % 5 + c / 5 % 5 * 6 + (c / 25 + v / 4) * 36 +
                               std::array{1, 2, 8, 7}[(v + turn) % 4]);
      cells += '\n';
    }
  return Entries{"Mesh/Source=file"}.with(
      "Mesh/File",
      write_shared_file("voxels.msh",
                        text("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n216\n", nodes,
                             "$EndNodes\n$Elements\n", n, '\n', cells, "$EndElements\n")));
}

/// The simplices of a box of 5^d cells with the sides 1, 2 and 0.5, as a file.
Entries simplices(unsigned dimension)
{
  std::string nodes;
  for (unsigned v = 0; v < 216; ++v)
    nodes += text(v + 1, ' ', v % 6 * 0.2, ' ', v / 6 % 6 * 0.4, ' ', (v - v % 36) / 360.0, '\n');
  std::string cells;
  unsigned n = 0;
  for (unsigned c = 0; c < (dimension == 2 ? 25 : 125); ++c)
  {
    std::array<unsigned, 3> steps{1, 6, 36};
    do
    {
      unsigned node = 1 + c % 5 + c / 5 % 5 * 6 + c / 25 * 36;
      cells += text(++n, dimension == 2 ? " 2" : " 4", " 2 1 1 ", node);
      for (unsigned d = 0; d < dimension; ++d)
        cells += text(' ', node += steps[d]);
      cells += '\n';
    } while (std::next_permutation(steps.begin(), steps.begin() + dimension));
  }
  return Entries{"Mesh/Source=file"}.with(
      "Mesh/File",
      write_shared_file("simplices.msh",
                        text("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n216\n", nodes,
                             "$EndNodes\n$Elements\n", n, '\n', cells, "$EndElements\n")));
}

/// The partition decides whether such a box is a forest, and must not change the solution.
void test_odd_box(unsigned dimension)
{
  const Entries odd = smooth_problem(dimension) + Entries{"Mesh/Cells=5", "Solver/Tolerance=1e-12"};
  const Entries cut = odd.with("Decomposition/Partition", "forest");
  expect_kind("a box of five cells", odd, "a fixed triangulation");
  expect_kind("one that is cut along the curve", cut, "a forest");
  expect_at_most(
      "the difference of their errors",
      std::abs(Trial(odd).last().l2_error.value() / Trial(cut).last().l2_error.value() - 1), 1e-8);
}

/// A box's simplices go through FEValues, and a file's do not.
void test_plain_simplices(unsigned dimension)
{
  const Entries problem =
      smooth_problem(dimension) + Entries{"Discretization/Method=raviart-thomas"};
  const Entries file = problem + simplices(dimension);
  const Entries box = problem + Entries{"Mesh/Cell shape=simplex", "Mesh/Cells=5"}.with(
                                    "Mesh/Size", dimension == 2 ? "1, 2" : "1, 2, 0.5");
  expect_kind("a file of simplices", file, "a plain grid");
  expect_kind("a box of simplices", box, "a fixed triangulation");
  const RunReport grid = Trial(file).last();
  const RunReport triangulation = Trial(box).last();
  expect_at_most(text("simplices in ", dimension, "D: the difference of their errors"),
                 std::abs(grid.l2_error.value() / triangulation.l2_error.value() - 1) +
                     std::abs(grid.h1_error.value() / triangulation.h1_error.value() - 1),
                 1e-8);
}

void test_linear(const std::string &name, const Entries &entries, const std::string &method,
                 unsigned degree)
{
  const Trial trial(
      entries.with("Discretization/Method", method).with("Discretization/Degree", degree));
  expect_at_most(
      text(method, " ", degree, " on ", name, ": the error of a linear solution's gradient"),
      trial.last().h1_error.value(), 1e-9);
}
} // namespace

int main(int, char **argv)
{
  const MpiSession session(argv[0]);
  for (const unsigned dimension : {2, 3})
    for (const char *source : {"box", "l-shape"})
      test_plain_grid(dimension, source);

  for (const unsigned dimension : {2, 3})
  {
    test_plain_simplices(dimension);
    test_odd_box(dimension);
  }

  expect_kind("a mesh of mixed cells", mixed_mesh(0), "a fixed triangulation");
  for (const auto &[method, degree] :
       {std::pair{"sipg", 2}, {"cdg", 1}, {"raviart-thomas", 0}, {"continuous", 2}})
    test_linear("mixed cells", linear_problem(2) + mixed_mesh(0), method, degree);

  for (const unsigned dimension : {2, 3})
  {
    const Entries entries =
        linear_problem(dimension) + voxels(dimension).with("Mesh/Global refinements", 1);
    // New vertices part cells that touch in a vertex, but not all that touch in an edge.
    expect_kind(text("a mesh of voxels in ", dimension, "D"), entries,
                dimension == 2 ? "a forest" : "a fixed triangulation");
    for (const char *method : {"sipg", "raviart-thomas"})
      test_linear(text("voxels in ", dimension, "D"), entries, method, 1);
    print(refusal(entries.with("Mesh/Refine where", "2 - x").with("Mesh/Local refinements", 2)));
  }

  test_linear("fewer triangles than ranks",
              linear_problem(2) + Entries{"Mesh/Cell shape=simplex", "Mesh/Cells=1"}, "sipg", 1);

  // Some coarse cells touch the boundary in an edge alone, between finer ones.
  const Entries speckled = linear_problem(3) + Entries{"Mesh/Refine where=sin(40*x*y + 17*z)",
                                                       "Mesh/Local refinements=1"};
  test_linear("a refined L-shape", speckled + Entries{"Mesh/Source=l-shape", "Mesh/Cells=6"},
              "continuous", 2);
  test_linear("refined split tetrahedra",
              speckled + Entries{"Mesh/Cell shape=simplex", "Mesh/Cells=2"}, "continuous", 2);

  // The signs of FE_RaviartThomas depend on the neighbours.
  for (const unsigned degree : {1, 2})
    test_linear("split triangles",
                linear_problem(2) + Entries{"Mesh/Cell shape=simplex", "Mesh/Cells=4"},
                "raviart-thomas", degree);

  // The coordinates are exact in binary, so the two meshes are translations of each other.
  for (const char *method : {"sipg", "raviart-thomas", "continuous"})
  {
    const auto solve = [&](double x0)
    {
      return Trial(mixed_mesh(x0)
                       .with("Discretization/Method", method)
                       .with("Solver/Tolerance", 1e-13))
          .field("solution");
    };
    const auto sum_of_squares = [](const std::vector<double> &values)
    {
      return parallel::sum(MPI_COMM_WORLD,
                           std::inner_product(values.begin(), values.end(), values.begin(), 0.0));
    };
    const double near = sum_of_squares(solve(0));
    expect_at_most(text(method, ": the change of the solution in map coordinates"),
                   std::abs(sum_of_squares(solve(1 << 23)) / near - 1), 1e-11);
  }
}
