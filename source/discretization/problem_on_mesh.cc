#include "tessera/discretization/problem_on_mesh.h"

#include "tessera/support/dense/storage.h"
#include "tessera/support/parallel/failure.h"
#include "tessera/support/parallel/threads.h"

namespace tessera
{
namespace
{
std::vector<bool> dirichlet_labels(const Problem &problem)
{
  std::vector<bool> labels;
  for (const BoundaryCondition &condition : problem.boundary_conditions)
    labels.push_back(condition.is_dirichlet);
  return labels;
}
} // namespace

ProblemOnMesh::ProblemOnMesh(const Decomposition &decomposition, const Problem &problem,
                             bool mesh_is_connected)
    : decomposition(decomposition), mesh(decomposition.mesh), problem(problem),
      regions(mesh, dirichlet_labels(problem), mesh_is_connected), source_offsets(regions.size()),
      varies(problem.coefficient->varies_inside_cells())
{
  centre_values.reserve(mesh.cells.size());
  dense::prefer_huge_pages(centre_values.data(), mesh.cells.size() * sizeof(Tensor<2, 3>));
  centre_values.resize(mesh.cells.size());
  const auto sample = [&](unsigned c)
  { centre_values[c] = problem.coefficient->value(mesh.centre(c), mesh.cells[c].material); };
  parallel::collectively(mesh.communicator,
                         [&] { parallel::for_each_item(mesh.cells.size(), sample); });
}

Tensor<2, 3> ProblemOnMesh::coefficient(unsigned cell, const Point<3> &p, double &deviation) const
{
  const Tensor<2, 3> &central = centre_values[cell];
  if (!varies)
    return central;
  // A step towards the centre picks this cell's side of a jump along a face.
  const Tensor<2, 3> value =
      problem.coefficient->value(p + 1e-10 * (mesh.centre(cell) - p), mesh.cells[cell].material);

  // The largest row sum of |central^-1 value - 1| bounds the change of any energy.
  double change = 0;
  if (central[0][1] == 0 && central[0][2] == 0 && central[1][2] == 0 && value[0][1] == 0 &&
      value[0][2] == 0 && value[1][2] == 0)
    for (unsigned i = 0; i < 3; ++i)
      change = std::max(change, std::abs(value[i][i] / central[i][i] - 1));
  else
    change = linfty_norm(invert(central) * value - diagonal_tensor(1, 1, 1));
  if (change > 0.5)
    return central;
  deviation = std::max(deviation, change);
  return value;
}
} // namespace tessera
