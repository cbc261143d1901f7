// The public meshes and permeability fields, read by all ranks at once.

#include "data_directory.h"
#include "mesh_summary.h"
#include "tessera/physics/coefficients/coefficient.h"
#include "transcript.h"

#include <mpi.h>

using namespace tessera;
using namespace tessera::testing;

namespace
{
std::string corner_values(const std::string &path, const std::string &cells,
                          const std::string &layers, unsigned dimension)
{
  CoefficientSettings settings;
  settings.source = "file";
  settings.file = path;
  settings.file_cells = cells;
  settings.file_layers = layers;
  const auto coefficient = make_coefficient(settings, unit_box(dimension));
  const auto diagonal = [&](const Point<3> &p)
  { return to_text(coefficient->value(p, 0) * Point<3>(1, 1, 1), dimension); };
  return "first " + diagonal(Point<3>(0, 0, 1)) + ", last " + diagonal(Point<3>(1, 1, 0));
}
} // namespace

int main(int argc, char **argv)
{
  const std::string data = data_directory();
  MPI_Init(&argc, &argv);
  std::vector<std::string> lines;
  for (const auto &[name, dimension] :
       {std::pair{"ferrite_matrix-inclusion", 2}, std::pair{"gridap_elasticFlag", 2},
        std::pair{"petsc_square_bin_physnames", 2}, std::pair{"petsc_square_quad", 2},
        std::pair{"petsc_mesh-3d-box-innersphere", 3}, std::pair{"palace_dielectric_grating", 3}})
  {
    const CoarseMesh mesh = read_gmsh(data + "/meshes/" + name + ".msh", dimension);
    lines.push_back(name + (": " + summary(mesh)));
    lines.push_back("  split: " + std::to_string(split_into_tensor_cells(mesh).cells.size()) +
                    " cells");
  }
  try
  {
    read_gmsh(data + "/meshes/dumux_complex_equi_coarse_quad.msh", 2);
  }
  catch (const InputError &error)
  {
    const std::string message = error.what();
    if (message.find("would change the size of the material of element") != std::string::npos)
      lines.emplace_back("dumux_complex_equi_coarse_quad: too tangled to be repaired");
  }
  const std::string model_2 = data + "/spe10/spe_perm.dat.gz";
  lines.push_back("model 2: " + corner_values(model_2, "60, 220, 85", "all", 3));
  lines.push_back("layer 85: " + corner_values(model_2, "60, 220, 85", "85", 2));
  lines.push_back("model 1: " +
                  corner_values(data + "/spe10/PERM_SPE10MODEL1.INC", "100, 1, 20", "all", 3));

  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank == 0)
    transcript() << join(lines, "\n") << '\n';
  MPI_Finalize();
}
