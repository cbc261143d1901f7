#pragma once

#include "tessera/mesh/polyhedron.h"

#include <functional>

namespace tessera
{
/// What lies between two straight edges from one pillar to another, such as the side of a cell.
struct Band
{
  /// The depths on the two pillars. An infinite one leaves that end open.
  using Edge = std::array<double, 2>;
  /// The point at a depth on the first or the second pillar.
  using Pillars = std::function<Tensor<1, 3>(unsigned, double)>;

  /// The part of this band, which must be closed, that lies in @p other. It is exact if the pillars
  /// lie in a plane.
  Polygon within(const Band &other, const Pillars &pillars, const Tensor<1, 3> &outward) const;

  /// Whether that part is more than rounding. It does not depend on the pillars.
  bool overlaps(const Band &other) const;

  double thickness() const { return (bottom[0] - top[0] + (bottom[1] - top[1])) / 2; }

  Edge top, bottom;
};
} // namespace tessera
