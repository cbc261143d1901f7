#pragma once

#include "tessera/support/point.h"

#include <deal.II/grid/reference_cell.h>

#include <memory>

namespace tessera
{
using dealii::ReferenceCell;
namespace ReferenceCells = dealii::ReferenceCells;

struct Bulge;

/// A vertex of the reference cell.
Point<3> reference_vertex(ReferenceCell shape, unsigned v);

/// The cell's numbers of the vertices of a face, in deal.II's order.
const std::vector<unsigned> &face_vertices(ReferenceCell shape, unsigned face);
/// The same as bits.
unsigned corners_of_face(ReferenceCell shape, unsigned face);

/// The vertex of a triangle or a tetrahedron that is not on a face.
inline unsigned opposite_vertex(unsigned dimension, unsigned face)
{
  return dimension == 2 ? (face + 2) % 3 : 3 - face;
}

/// The vertices of a cell, numbered as in deal.II, where there is no triangulation to ask. All
/// measures come from their differences, and so keep their digits in map coordinates.
///
/// On a curved cell, volume(), contains() and the map follow the curves. The other measures are
/// those of the straight cell.
struct Geometry
{
  /// @p vertex gives a vertex by its number.
  template <typename Function>
  Geometry(ReferenceCell shape, Function vertex) : shape(shape)
  {
    for (const unsigned v : shape.vertex_indices())
    {
      vertices[v] = resized<3>(vertex(v));
      to_centre += vertices[v] - vertices[0];
    }
    to_centre /= shape.n_vertices();
  }

  unsigned dimension() const { return shape.get_dimension(); }
  Point<3> centre() const { return vertices[0] + to_centre; }
  /// At the centre. Entry (i, j) is dx_i / dxi_j; in 2D the last diagonal entry is 1.
  Tensor<2, 3> jacobian() const;
  /// Orthonormal rows: along the cell's first direction, in its layer, and across that.
  Tensor<2, 3> axes() const;
  double volume() const;
  double diameter() const;
  bool is_affine() const;
  bool has_planar_faces() const;
  /// Judges a straight cell by the mean plane of each face. @p offset is from the centre.
  bool contains(const Tensor<1, 3> &offset) const;

  /// The image of a point of the reference cell, from the first vertex, and the other way round.
  Tensor<1, 3> mapped(const Point<3> &reference) const;
  Point<3> reference_point(const Tensor<1, 3> &offset) const;
  /// Row d is the derivative of mapped() along direction d.
  Tensor<2, 3> steps_at(const Point<3> &reference) const;

  /// A face as a bilinear quadrilateral, relative to the cell's centre. A triangle has its last
  /// corner twice, and an edge is drawn out to z = 1.
  std::array<Tensor<1, 3>, 4> face_corners(unsigned face) const;
  Tensor<1, 3> to_face_centre(unsigned face) const;
  /// The integral of the outward normal.
  Tensor<1, 3> area_vector(unsigned face) const;
  /// The length of an edge, or the square root of the area.
  double face_size(unsigned face) const;

  ReferenceCell shape;
  std::array<Point<3>, 8> vertices;
  /// From the first vertex to the mean of all.
  Tensor<1, 3> to_centre;
  /// Null unless the cell is curved.
  std::shared_ptr<const Bulge> bulge;
};
} // namespace tessera
