#pragma once

#include "tessera/mesh/shape.h"
#include "tessera/support/point.h"

#include <vector>

namespace tessera
{
/// The linear or multilinear map from a reference cell: the unit simplex, square or cube.
struct Geometry
{
  Shape shape;
  const Point *vertices;

  unsigned dimension() const { return dimension_of(shape); }
  Point map(const Point &reference) const;
  /// Entry (i, j) is dx_i / dxi_j. In 2D the last diagonal entry is 1.
  Tensor jacobian(const Point &reference) const;
  /// The inverse of map(), by Newton's method.
  Point pull_back(const Point &p) const;

  /// The mean of the vertices.
  Point centre() const;
  double volume() const;
  double diameter() const;
  bool is_affine() const;
  bool has_planar_faces() const;
  bool contains(const Point &p) const;
};

Point reference_centre(Shape shape);
Point reference_vertex(Shape shape, unsigned vertex);
bool lies_on_reference_face(Shape shape, unsigned face, const Point &reference);

/// The points with coordinates i / n of the reference cell, x fastest; its centre if n is 0.
std::vector<Point> reference_lattice(Shape shape, unsigned n);

/// The affine map that agrees with a cell at its centre. Polynomials in its coordinates are
/// polynomials in x, y and z on any cell, and the mapped ones on a parallelogram.
class AffineFrame
{
public:
  explicit AffineFrame(const Geometry &geometry);

  Point coordinates(const Point &p) const { return middle + to_frame * (p - centre); }
  /// Turns a gradient by the frame's coordinates into one by x, y and z.
  Point gradient(const Point &g) const
  {
    return g[0] * to_frame[0] + g[1] * to_frame[1] + g[2] * to_frame[2];
  }

private:
  Point centre, middle;
  Tensor to_frame;
};

/// A segment, a triangle or a bilinear quadrilateral, with corners in lexicographic order.
struct FacetGeometry
{
  std::array<Point, 4> corners;
  unsigned n_corners = 0;

  Point map(const Point &reference) const;
  /// The normal times the surface element. Its sign depends on the order of the corners.
  Point area_vector(const Point &reference) const;
  /// The length of a segment, or the square root of the area.
  double size() const;
};

FacetGeometry face_geometry(const Geometry &geometry, unsigned face);
} // namespace tessera
