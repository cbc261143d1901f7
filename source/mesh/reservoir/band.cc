#include "tessera/mesh/reservoir/band.h"

#include <boost/container/static_vector.hpp>

namespace tessera
{
Polygon Band::within(const Band &other, const Pillars &pillars, const Tensor<1, 3> &outward) const
{
  using Corners = boost::container::static_vector<Tensor<1, 3>, 12>;
  Corners corners{pillars(0, top[0]), pillars(1, top[1]), pillars(1, bottom[1]),
                  pillars(0, bottom[0])};
  const Tensor<1, 3> down = corners[3] - corners[0] + (corners[2] - corners[1]);
  // Sutherland and Hodgman's clipping.
  for (const auto &[edge, side] : {std::pair{other.top, 1}, {other.bottom, -1}})
  {
    if (std::isinf(edge[0]))
      continue;
    const Tensor<1, 3> start = pillars(0, edge[0]);
    const Tensor<1, 3> along = pillars(1, edge[1]) - start;
    const Tensor<1, 3> inward = side * (down - down * along / along.norm_square() * along);
    Corners kept;
    for (std::size_t i = 0; i < corners.size(); ++i)
    {
      const Tensor<1, 3> &next = corners[(i + 1) % corners.size()];
      const double here = inward * (corners[i] - start);
      const double there = inward * (next - start);
      if (here >= 0)
        kept.push_back(corners[i]);
      if (here * there < 0)
        kept.push_back(corners[i] + here / (here - there) * (next - corners[i]));
    }
    corners = kept;
  }
  return corners.size() < 3 ? Polygon() : Polygon({corners.data(), corners.size()}, outward);
}

bool Band::overlaps(const Band &other) const
{
  const auto upright = [&](unsigned pillar, double depth)
  { return Point<3>(pillar, 0, (depth - top[pillar]) / thickness()); };
  return thickness() > 0 && within(other, upright, {}).area > 1e-10;
}
} // namespace tessera
