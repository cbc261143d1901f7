#pragma once

#include "tessera/mesh/decomposition.h"
#include "tessera/mesh/regions.h"
#include "tessera/physics/problem.h"

#include <atomic>

namespace tessera
{
/// The largest row sum of |from^-1 to - 1|. No energy changes by a larger share of itself.
double relative_change(const Tensor<2, 3> &from, const Tensor<2, 3> &to);

/// A problem's data on the cells of a decomposed mesh.
class ProblemOnMesh
{
public:
  /// Up to this relative_change() from its centre, a cell resolves the coefficient.
  static constexpr double mild_change = 0.5;

  /// Collective. Throws parallel::SharedFailure on a bad coefficient.
  ProblemOnMesh(const Decomposition &decomposition, const Problem &problem, bool mesh_is_connected);

  const Decomposition &decomposition;
  const Mesh &mesh;
  const Problem &problem;
  const Regions regions;

  /// The coefficient at the centre of an owned or a ghost cell.
  const Tensor<2, 3> &coefficient(unsigned cell) const { return centre_values[cell]; }

  /// The coefficient as @p cell sees it at @p p, which may lie on its boundary. If it jumps between
  /// the centre and @p p, and so differs by more than half, the cell takes the centre's value: no
  /// polynomial follows such a jump, and it would only spoil the matrix's condition.
  Tensor<2, 3> coefficient(unsigned cell, const Point<3> &p) const;
  /// Collective. The cells in which that has happened so far.
  std::uint64_t n_cells_with_jumps() const;

  double source(unsigned cell, const Point<3> &p) const
  {
    return problem.source(p) - source_offsets[regions(cell)];
  }
  /// False if source() is known to vanish in the cell.
  bool has_source(unsigned cell) const
  {
    return !problem.source.is_constant() || source(cell, {}) != 0;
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
  mutable std::vector<std::atomic<bool>> hides_jump;
};
} // namespace tessera
