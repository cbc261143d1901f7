#pragma once

#include "tessera/mesh/geometry.h"

#include <deal.II/base/quadrature.h>

#include <functional>

namespace tessera
{
/// Points and weights for each kind of reference cell, padded to three coordinates.
using Rule = std::function<dealii::Quadrature<3>(ReferenceCell)>;

template <int to, int from>
dealii::Quadrature<to> resized(const dealii::Quadrature<from> &rule)
{
  std::vector<Point<to>> points;
  for (const Point<from> &p : rule.get_points())
    points.push_back(resized<to>(p));
  return {points, rule.get_weights()};
}

/// Exact for polynomials of degree @p order, in each variable on tensor cells. The rules on faces
/// are symmetric, so both cells of a face get the same points.
Rule gauss(unsigned order);

/// The points with coordinates i / n, x fastest; the centre if n is 0. The weights are 1.
Rule lattice(unsigned n);
} // namespace tessera
