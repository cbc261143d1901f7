#pragma once

#include <cstdint>

namespace tessera
{
/// Kinds of cell. Vertices are numbered as in deal.II: lexicographically, x fastest, on
/// quadrilaterals and hexahedra.
enum class Shape : std::uint8_t
{
  triangle,
  quadrilateral,
  tetrahedron,
  hexahedron
};

constexpr bool is_simplex(Shape s)
{
  return s == Shape::triangle || s == Shape::tetrahedron;
}

constexpr unsigned dimension_of(Shape s)
{
  return s == Shape::triangle || s == Shape::quadrilateral ? 2 : 3;
}

constexpr unsigned n_vertices(Shape s)
{
  return is_simplex(s) ? dimension_of(s) + 1 : 1U << dimension_of(s);
}

constexpr unsigned n_faces(Shape s)
{
  return is_simplex(s) ? dimension_of(s) + 1 : 2 * dimension_of(s);
}

constexpr unsigned n_face_vertices(Shape s)
{
  return is_simplex(s) ? dimension_of(s) : 1U << (dimension_of(s) - 1);
}

/// The cell's number of vertex @p v of face @p face. Face f of a simplex lies opposite vertex f.
/// Faces 2d and 2d + 1 of a tensor cell lie at 0 and 1 of reference coordinate d, and their
/// vertices are in lexicographic order.
constexpr unsigned face_vertex(Shape s, unsigned face, unsigned v)
{
  if (is_simplex(s))
    return v < face ? v : v + 1;
  const unsigned d = face / 2;
  const unsigned below = v & ((1U << d) - 1);
  return below | ((face % 2) << d) | ((v - below) << 1);
}
} // namespace tessera
