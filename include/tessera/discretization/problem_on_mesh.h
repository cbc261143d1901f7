#pragma once

#include "tessera/mesh/decomposition.h"
#include "tessera/mesh/regions.h"
#include "tessera/problem/problem.h"

namespace tessera
{
/// A problem's data on the cells of a decomposed mesh.
class ProblemOnMesh
{
public:
  /// Collective. Throws parallel::SharedFailure on a bad coefficient.
  ProblemOnMesh(const Decomposition &decomposition, const Problem &problem, bool mesh_is_connected);

  const Decomposition &decomposition;
  const Mesh &mesh;
  const Problem &problem;
  const Regions regions;

  /// The coefficient at the centre of an owned or a ghost cell.
  const Tensor<2, 3> &coefficient(unsigned cell) const { return centre_values[cell]; }

  /// The coefficient as @p cell sees it at @p p, which may lie on its boundary. A value that
  /// differs from that at the centre by more than half belongs to a jump that the mesh does not
  /// resolve, and is replaced by the centre's. Raises @p deviation to the relative difference.
  Tensor<2, 3> coefficient(unsigned cell, const Point<3> &p, double &deviation) const;

  double source(unsigned cell, const Point<3> &p) const
  {
    return problem.source(p) - source_offsets[regions(cell)];
  }

  /// Collective. The first of the cells of which @p holds is true, if this rank owns it. Throws
  /// parallel::SharedFailure if there is none.
  std::optional<unsigned> cell_of(const PointSource &well,
                                  const std::function<bool(unsigned)> &holds) const;

  /// Null between two cells and at a wall.
  const BoundaryCondition *condition(const Facet &facet) const
  {
    return facet.at_boundary() && facet.label() != wall
               ? &problem.boundary_conditions[facet.label()]
               : nullptr;
  }
  bool is_dirichlet(const Facet &facet) const
  {
    return condition(facet) != nullptr && condition(facet)->is_dirichlet;
  }

  /// What is taken off the source in each region, so that a floating one's load sums to zero.
  std::vector<double> source_offsets;

private:
  bool varies;
  std::vector<Tensor<2, 3>> centre_values;
};
} // namespace tessera
