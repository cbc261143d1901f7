// Meshes whose cells are turned against each other or distorted. They reach the program as Gmsh
// files.

#include "support/trial.h"

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/tria.h>

using namespace tessera::testing;

namespace
{
const std::vector<std::pair<std::string, unsigned>> all_methods{{"sipg", 1},
                                                                {"sipg", 2},
                                                                {"ip", 1},
                                                                {"br2", 1},
                                                                {"brezzi", 1},
                                                                {"ldg", 1},
                                                                {"cdg", 1},
                                                                {"rannacher-turek", 1},
                                                                {"raviart-thomas", 0},
                                                                {"raviart-thomas", 1},
                                                                {"continuous", 1}};

template <int dim>
Entries as_file(const dealii::Triangulation<dim> &mesh)
{
  std::string file =
      text("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n", mesh.n_vertices(), '\n');
  std::ostringstream nodes;
  nodes.precision(17);
  for (unsigned v = 0; v < mesh.n_vertices(); ++v)
    nodes << v + 1 << ' ' << mesh.get_vertices()[v] << (dim == 2 ? " 0\n" : "\n");
  file += text(nodes.str(), "$EndNodes\n$Elements\n", mesh.n_active_cells(), '\n');
  for (const auto &cell : mesh.active_cell_iterators())
  {
    file += text(cell->active_cell_index() + 1, dim == 2 ? " 3" : " 5", " 2 1 1");
    for (const unsigned v : cell->vertex_indices())
      file += text(' ', cell->vertex_index(v ^ (v / 2 % 2)) + 1);
    file += '\n';
  }
  return Entries{"Mesh/Source=file"}.with("Mesh/File",
                                          write_shared_file("mesh.msh", file + "$EndElements\n"));
}

double linear_error(const Entries &mesh, unsigned dimension, const std::string &method,
                    unsigned degree)
{
  const Trial trial((linear_problem(dimension) + mesh)
                        .with("Discretization/Method", method)
                        .with("Discretization/Degree", degree));
  return std::max(trial.last().h1_error.value(), degree == 0 ? trial.error_of_means(linear_solution)
                                                             : trial.last().l2_error.value());
}

template <int dim>
void test_turned(const std::string &name, const dealii::Triangulation<dim> &mesh)
{
  double worst = 0;
  for (const char *where : {"1 - x", "x - 1"})
  {
    const Entries refined = as_file(mesh)
                                .with("Mesh/Refine where", where)
                                .with("Mesh/Local refinements", 1)
                                .with("Decomposition/Subdomains", 3);
    for (const auto &[method, degree] : all_methods)
      worst = std::max(worst, linear_error(refined, dim, method, degree));
  }
  expect_at_most(name + ": every method's error for a linear solution", worst, 1e-9);
}

template <int dim>
Entries distorted(unsigned n)
{
  dealii::Triangulation<dim> mesh;
  dealii::GridGenerator::subdivided_hyper_cube(mesh, n);
  dealii::GridTools::distort_random(0.2, mesh, true, 7);
  return as_file(mesh);
}

template <int dim>
void test_distorted()
{
  for (const auto &[method, degree] : all_methods)
  {
    const std::string title = text(method, " ", degree, " on a distorted ", dim, "D mesh");
    const Entries choice =
        Entries().with("Discretization/Method", method).with("Discretization/Degree", degree);
    const Entries hanging =
        distorted<dim>(3).with("Mesh/Refine where", "0.4 - x").with("Mesh/Local refinements", 1);
    const Trial linear(linear_problem(dim) + hanging + choice);
    if (dim == 3 && method[0] == 'r')
      expect(title + " warns", linear.logged("Warning: " + method + " loses accuracy"));
    else
      expect(title + " has the gradient of a linear solution to 1e-9, and does not warn",
             linear.last().h1_error.value() <= 1e-9 && !linear.logged("Warning"),
             text(linear.last().h1_error.value()));

    // Each mesh is distorted anew, so the cells do not approach parallelograms.
    if (method == "sipg" || (method[0] == 'r' && dim == 2))
    {
      const auto error = [&, choice = choice](unsigned n)
      { return Trial(smooth_problem(dim) + distorted<dim>(n) + choice).last().l2_error.value(); };
      const unsigned n = dim == 2 ? 12 : 6 - degree;
      expect_at_least(title + ": the order in L2", std::log2(error(n) / error(2 * n)),
                      degree + 0.7);
    }
  }
}
} // namespace

int main(int, char **argv)
{
  const tessera::MpiSession session(argv[0]);
  for (unsigned variant = 0; variant < 4; ++variant)
  {
    dealii::Triangulation<2> mesh;
    dealii::GridGenerator::non_standard_orientation_mesh(mesh, variant);
    test_turned(text("2D variant ", variant), mesh);
  }
  for (unsigned variant = 0; variant < 16; ++variant)
  {
    dealii::Triangulation<3> mesh;
    dealii::GridGenerator::non_standard_orientation_mesh(
        mesh, (variant & 1) != 0, (variant & 2) != 0, (variant & 4) != 0, (variant & 8) != 0);
    test_turned(text("3D variant ", variant), mesh);
  }
  test_distorted<2>();
  test_distorted<3>();
}
