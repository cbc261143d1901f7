#pragma once

#include "tessera/mesh/gmsh/geometry.h"

#include <optional>
#include <utility>
#include <vector>

namespace tessera
{
struct Untangling
{
  std::size_t n_inverted_cells = 0;
  std::size_t n_moved_vertices = 0;
  double largest_move = 0;
  /// Relative, over all materials.
  double largest_volume_change = 0;
  /// Of the material with that change, the cell whose size changes most.
  unsigned most_changed_cell = 0;
};

/// Mesh generators can leave a few cells turned over, so that they lie on top of their neighbours;
/// no method is consistent on such a mesh. This moves interior vertices, sparing those between
/// materials where it can, until every cell has its place. It renumbers the faces of the cells that
/// it turns back. Returns nothing, and leaves @p mesh unusable, if the fold is large or remains.
std::optional<Untangling> untangle(CoarseMesh &mesh,
                                   const std::vector<std::pair<CellFace, CellFace>> &interior_faces,
                                   const std::vector<CellFace> &boundary_faces);
} // namespace tessera
