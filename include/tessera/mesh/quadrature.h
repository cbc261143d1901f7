#pragma once

#include "tessera/mesh/geometry.h"

namespace tessera
{
struct QuadraturePoint
{
  Point point;
  double weight;
};

using Quadrature = std::vector<QuadraturePoint>;

/// A Gauss rule that is exact for polynomials of @p degree (at most 23), in each variable on
/// tensor cells. Simplices get a collapsed rule, which exists for every degree.
const Quadrature &reference_quadrature(Shape shape, unsigned degree);

/// The same on [0, 1].
const Quadrature &line_quadrature(unsigned degree);

/// The reference rule mapped to a cell.
Quadrature cell_quadrature(const Geometry &geometry, unsigned degree);

struct FacetPoint
{
  Point point;
  double weight;
  Point normal;
  /// The point in the facet's own coordinates.
  Point reference;
};

/// A rule on a facet, with unit normals that point away from @p inside.
std::vector<FacetPoint> facet_quadrature(const FacetGeometry &facet, const Point &inside,
                                         unsigned degree);
} // namespace tessera
