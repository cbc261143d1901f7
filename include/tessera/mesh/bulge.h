#pragma once

#include "tessera/support/point.h"

#include <deal.II/grid/reference_cell.h>

#include <vector>

namespace tessera
{
/// The points of lattice(), which has @p degree intervals along each edge.
const std::vector<Point<3>> &lattice_points(dealii::ReferenceCell shape, unsigned degree);

/// How far a curved cell departs from the straight one between its corners. It is a polynomial on
/// the reference cell: of a total degree on a simplex, and of that degree in each direction
/// otherwise.
struct Bulge
{
  static constexpr unsigned highest_degree = 5;

  Tensor<1, 3> operator()(const Point<3> &reference) const;

  dealii::ReferenceCell shape;
  unsigned degree;
  /// At the lattice_points().
  std::vector<Tensor<1, 3>> values;
};
} // namespace tessera
