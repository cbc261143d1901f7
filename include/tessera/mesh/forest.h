#pragma once

#include "tessera/mesh/coarse_mesh.h"
#include "tessera/mesh/mesh.h"

#include <functional>

namespace tessera
{
/// A p4est forest in deal.II's parallel::distributed::Triangulation. All functions are collective
/// but owned_cells(). Vectors have one entry for each owned cell, in the order of the curve.
class Forest
{
public:
  /// Judges a point, and the material there if that is known.
  using Predicate = std::function<bool(const Point<3> &, std::optional<unsigned>)>;

  /// Refines all trees @p base_level times. No cell is coarsened beyond that. A cell of that level
  /// whose centre is not @p active stays in the forest, but no list has it or its children. The
  /// predicate may be empty.
  static std::unique_ptr<Forest> create(CoarseMesh mesh, unsigned base_level,
                                        const Predicate &active, MPI_Comm communicator);
  /// The deepest level that p4est can hold.
  static constexpr unsigned deepest_level(unsigned dimension) { return dimension == 2 ? 29 : 18; }

  virtual ~Forest() = default;

  /// Valid until the forest adapts. Its cells are still straight; see FileElements.
  virtual Mesh create_mesh() const = 0;
  /// In their true shapes. Throws InputError.
  virtual std::vector<Geometry> owned_cells() const = 0;
  /// Refines where @p marks is positive and coarsens where it is negative, as far as the 2:1
  /// balance and the levels allow, and repartitions.
  virtual void adapt(const std::vector<int> &marks) = 0;
};
} // namespace tessera
