// Gmsh meshes from other projects, with default solver settings.

#include "data_directory.h"
#include "support/trial.h"

using namespace tessera;
using namespace tessera::testing;

int main(int, char **argv)
{
  const std::string data = data_directory() + "/meshes/";
  const MpiSession session(argv[0]);
  for (const auto &[name, dimension] :
       std::vector<std::pair<std::string, unsigned>>{{"ferrite_matrix-inclusion", 2},
                                                     {"gridap_elasticFlag", 2},
                                                     {"petsc_square_bin_physnames", 2},
                                                     {"petsc_square_quad", 2},
                                                     {"petsc_mesh-3d-box-innersphere", 3},
                                                     {"palace_dielectric_grating", 3}})
  {
    const Entries mesh = Entries{"Mesh/Source=file", "Output/Format=none"}
                             .with("Mesh/File", data, name, ".msh")
                             .with("Dimension", dimension);
    for (const char *method : {"sipg", "rannacher-turek", "raviart-thomas"})
      expect_at_most(text(name, ", ", method, ": the number of iterations"),
                     Trial(mesh.with("Discretization/Method", method)).iterations(), 30);
    expect_at_most("refined once, the number of iterations",
                   Trial(mesh.with("Mesh/Global refinements", 1)).iterations(), 30);

    const Entries linear = (linear_problem(dimension) + mesh).with("Solver/Tolerance", 1e-15);
    const double size = Trial(linear.with("Problem/Exact solution", 0)).last().l2_error.value();
    expect_at_most("the relative error of a linear solution",
                   Trial(linear).last().l2_error.value() / size, 1e-9);
    const Trial refined(linear +
                        Entries{"Mesh/Refine where=sin(1000*x) - 0.9", "Mesh/Local refinements=1"});
    expect_at_most("the same on its locally refined forest", refined.last().l2_error.value() / size,
                   1e-9);
  }
}
