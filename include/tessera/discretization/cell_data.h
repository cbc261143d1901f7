#pragma once

#include "tessera/mesh/regions.h"
#include "tessera/problem/problem.h"

#include <map>

namespace tessera
{
/// A problem's data on the cells of a decomposed mesh.
class CellData
{
public:
  /// Collective. Throws parallel::SharedFailure on a bad coefficient or a misplaced point source.
  CellData(const Mesh &mesh, const Problem &problem, bool mesh_is_connected);

  const Mesh &mesh;
  const Problem &problem;
  const Regions regions;

  /// The coefficient at the centre of a local cell.
  const Tensor &coefficient(unsigned cell) const { return centre_values[cell]; }

  /// The coefficient as @p cell sees it at @p p, which may lie on its boundary. A value that
  /// differs from that at the centre by more than half belongs to a jump that the mesh does not
  /// resolve, and is replaced by the centre's. Raises @p deviation to the relative difference.
  Tensor coefficient(unsigned cell, const Point &p, double &deviation) const;

  double source(unsigned cell, const Point &p) const
  {
    return problem.source(p) - source_offsets[regions(cell)];
  }

  /// The point sources of a cell. One on a face or a vertex belongs to the lowest cell there.
  const std::vector<PointSource> &point_sources(unsigned cell) const;

  /// Null at a wall.
  const BoundaryCondition *condition(const Facet &facet) const
  {
    return facet.label == Facet::wall ? nullptr : &problem.boundary_conditions[facet.label];
  }

  bool is_dirichlet(const Facet &facet) const
  {
    return facet.at_boundary() && facet.label != Facet::wall && condition(facet)->is_dirichlet;
  }

  /// What is taken off the source in each region, so that a floating one's load sums to zero.
  std::vector<double> source_offsets;

private:
  void locate_point_sources();

  bool varies;
  std::vector<Tensor> centre_values;
  std::map<CellId, std::vector<PointSource>> wells;
};
} // namespace tessera
