#pragma once

#include "tessera/mesh/decomposition.h"
#include "tessera/mesh/regions.h"
#include "tessera/physics/problem.h"

#include <atomic>
#include <map>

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
  /// The same mesh with a @p uniform coefficient, and with no boundary conditions, multipliers or
  /// links. The wells are calibrated on it.
  ProblemOnMesh(const ProblemOnMesh &other, const Tensor<2, 3> &uniform);

  const Decomposition &decomposition;
  const Mesh &mesh;
  const Problem &problem;
  Regions regions;
  const bool is_uniform = false;

  /// The coefficient at the centre of an owned or a ghost cell.
  Tensor<2, 3> coefficient(unsigned cell) const
  {
    return unpacked(&centre_values[std::size_t{width} * cell]);
  }

  /// The coefficient as @p cell sees it at @p p, which may lie on its boundary. If it jumps between
  /// the centre and @p p, and so differs by more than half, the cell takes the centre's value: no
  /// polynomial follows such a jump, and it would only spoil the matrix's condition.
  Tensor<2, 3> coefficient(unsigned cell, const Point<3> &p) const;
  /// Collective. The cells in which that has happened so far.
  std::uint64_t n_cells_with_jumps() const;

  /// The coefficient of an owned or a ghost cell along one of its own axes, as two-point fluxes see
  /// it.
  double coefficient_along(unsigned cell, unsigned axis) const;

  double value(const Field &field, unsigned cell, const Point<3> &p) const
  {
    return field(p, mesh.cells[cell].material, mesh.cells[cell].order);
  }
  double source(unsigned cell, const Point<3> &p) const
  {
    return value(problem.source, cell, p) - source_offsets[regions(cell)];
  }
  /// False if source() is known to vanish in the cell.
  bool has_source(unsigned cell) const
  {
    return !problem.source.is_constant() || source(cell, {}) != 0;
  }

  /// Collective. The first of the cells that hold @p p, if this rank owns it. Throws
  /// parallel::SharedFailure, which names the @p entry, if there is none.
  std::optional<unsigned> cell_at(const Point<3> &p, const std::string &entry) const;

  /// Null between two cells and at a wall.
  const BoundaryCondition *condition(const Facet &facet) const
  {
    return facet.at_boundary() && facet.label() != wall && !is_uniform
               ? &problem.boundary_conditions[facet.label()]
               : nullptr;
  }
  bool is_dirichlet(const Facet &facet) const
  {
    return condition(facet) != nullptr && condition(facet)->is_dirichlet;
  }

  /// A Robin condition on a facet, which may lie inside the domain.
  struct RobinFace
  {
    const BoundaryCondition::Robin &condition;
    unsigned label;
  };
  /// @p facet must be an entry of Mesh::facet_list.
  std::optional<RobinFace> robin(const Facet &facet) const;

  /// The flow from a well into a cell is `conductance * (head - weights . unknowns)`.
  struct Connection
  {
    unsigned well;
    double conductance;
    std::vector<double> weights;
    /// Its share of the conductance of the whole well.
    double share = 0;
  };
  /// By the owned cell; see connect_wells().
  std::multimap<unsigned, Connection> connections;
  /// The wells whose heads are unknowns, in their order.
  std::vector<unsigned> hubs;

  /// What is taken off the source in each region, so that a floating one's load sums to zero.
  std::vector<double> source_offsets;

private:
  /// Fills `centre_values`. Returns false as soon as a cell needs a larger `width`.
  bool sample_coefficient();
  Tensor<2, 3> unpacked(const double *k) const
  {
    Tensor<2, 3> tensor = diagonal_tensor(k[0], k[width > 1 ? 1 : 0], k[width > 1 ? 2 : 0]);
    for (unsigned d = 0; d < 3 && width == 6; ++d)
      tensor[d][(d + 1) % 3] = tensor[(d + 1) % 3][d] = k[3 + d];
    return tensor;
  }

  bool varies;
  /// So many numbers for each cell: 1 if all are isotropic, 3 if all are diagonal, and otherwise 6.
  unsigned width = 1;
  std::vector<double> centre_values;
  mutable std::vector<std::atomic<bool>> hides_jump;
};
} // namespace tessera
