#pragma once

#include "tessera/mesh/coarse_mesh.h"
#include "tessera/mesh/mesh.h"
#include "tessera/mesh/refinement_forecast.h"

#include <memory>

namespace tessera
{
/// A p4est forest in deal.II's parallel::distributed::Triangulation. All functions are collective.
/// Vectors have one entry for each cell of this rank, in the order of the space-filling curve.
class Forest
{
public:
  /// Refines all trees @p base_level times. No cell is coarsened beyond that.
  static std::unique_ptr<Forest> create(const CoarseMesh &mesh, unsigned base_level,
                                        MPI_Comm communicator);

  /// The deepest level that p4est can hold.
  static constexpr unsigned deepest_level(unsigned dimension) { return dimension == 2 ? 29 : 18; }

  virtual ~Forest() = default;

  virtual Mesh create_mesh() const = 0;

  /// Not collective. The centres of the cells, or of their ancestors on the base level.
  virtual std::vector<Point> centres(bool of_base_cells) const = 0;

  /// Not collective. The cells whose entry of @p marks is positive.
  virtual std::vector<Corners> marked_cells(const std::vector<int> &marks) const = 0;

  /// Refines where @p marks is positive and coarsens where it is negative, as far as the 2:1
  /// balance and the levels allow, and repartitions.
  virtual void adapt(const std::vector<int> &marks) = 0;
};
} // namespace tessera
