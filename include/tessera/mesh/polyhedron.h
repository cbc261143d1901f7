#pragma once

#include "tessera/mesh/geometry.h"

#include <deal.II/base/array_view.h>

namespace tessera
{
/// The measures of a face, or of a part of one. A warped face is a fan of triangles, measured as
/// OPM does: upscaled tensors move by 0.3% with such choices.
struct Polygon
{
  Polygon() = default;
  /// @p corners run round the polygon. The normal has the sense of @p outward.
  Polygon(dealii::ArrayView<const Tensor<1, 3>> corners, const Tensor<1, 3> &outward);
  /// A whole face, relative to the cell's centre.
  Polygon(const Geometry &cell, unsigned face);

  /// Joins another part of the same face.
  void add(const Polygon &other);

  /// The area times the mean normal.
  Tensor<1, 3> area_vector;
  double area = 0;
  Tensor<1, 3> centroid;
};

/// The two-point transmissibility at the permeability 1, from the centre of a quadrilateral or a
/// hexahedron to a @p face, or to the part of it that has this @p area_vector. It is Eclipse's
/// formula, in which a centre is the mean of the corners.
double half_transmissibility(const Geometry &cell, unsigned face, const Tensor<1, 3> &area_vector);

/// The measures of a cell, relative to its centre. Vertices may coincide.
struct Polyhedron
{
  Polyhedron() = default;
  explicit Polyhedron(const Geometry &cell);

  /// Sets the volume and the centroid from the tetrahedra between a point and the faces' triangles.
  /// OPM takes the mean of the facets' centroids, which matters if the cell is thin and warped.
  void measure(const Geometry &cell, const Tensor<1, 3> &inner);

  std::array<Polygon, 6> faces;
  double volume = 0;
  Tensor<1, 3> centroid;
};
} // namespace tessera
