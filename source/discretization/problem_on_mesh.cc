#include "tessera/discretization/problem_on_mesh.h"

#include "tessera/support/dense/storage.h"
#include "tessera/support/parallel/failure.h"
#include "tessera/support/parallel/threads.h"
#include "tessera/support/text.h"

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
  {
    centre_values[c] = mesh.rock
                           ? mesh.permeability(c)
                           : problem.coefficient->value(mesh.centre(c), mesh.cells[c].material);
  };
  parallel::collectively(mesh.communicator,
                         [&] { parallel::for_each_item(mesh.cells.size(), sample); });
}

std::optional<unsigned> ProblemOnMesh::cell_of(const PointSource &well,
                                               const std::function<bool(unsigned)> &holds) const
{
  constexpr std::uint64_t nowhere = ~std::uint64_t{0};
  std::pair<std::uint64_t, unsigned> first{nowhere, 0};
  for (unsigned c = 0; c < mesh.n_owned(); ++c)
    if (mesh.cells[c].order < first.first && holds(c))
      first = {mesh.cells[c].order, c};
  const std::uint64_t first_of_all = parallel::minimum(mesh.communicator, first.first);
  if (first_of_all == nowhere)
    throw parallel::SharedFailure(parallel::SharedFailure::Cause::input,
                                  "Problem/Point sources: no cell of the mesh holds the point " +
                                      to_text(well.position, mesh.dimension) +
                                      ". It lies in a hole or in an inactive cell.");
  return first.first == first_of_all ? std::optional(first.second) : std::nullopt;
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
