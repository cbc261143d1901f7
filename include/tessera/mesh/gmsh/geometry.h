#pragma once

#include "tessera/mesh/sorted_faces.h"

#include <array>
#include <optional>
#include <vector>

namespace tessera
{
Point<3> face_centre(const CoarseMesh &mesh, const CellFace &face);

/// The number of vertices at which the Jacobian may differ: it is constant on a simplex.
inline unsigned n_distinct_corners(ReferenceCell shape)
{
  return shape.is_simplex() ? 1 : shape.n_vertices();
}

/// The far ends of the edges at such a vertex, in an order that is right-handed on a proper cell.
std::array<unsigned, 3> edge_ends(ReferenceCell shape, unsigned v);

/// Renumbers the vertices so that the Jacobian changes its sign.
void mirror(CoarseMesh::Cell &cell);

enum class CellDefect
{
  /// Two edges at a vertex are parallel, or one has no length.
  degenerate,
  /// The Jacobian changes its sign.
  not_convex
};

/// Mirrors the numbering of @p cell if its Jacobian is negative at all vertices.
std::optional<CellDefect> orient(const CoarseMesh &mesh, CoarseMesh::Cell &cell);

/// Which side of the face its cell lies on. The two cells at a face differ, unless they overlap.
bool side_of_face(const CoarseMesh &mesh, const CellFace &face);

/// For each of @p faces, which belong to one cell only, whether another cell lies right behind it.
std::vector<bool> find_covered_faces(const CoarseMesh &mesh, const std::vector<CellFace> &faces);
} // namespace tessera
