#include "tessera/algebra/box_order.h"

#include <algorithm>

namespace tessera
{
namespace
{
/// A walk from the whole grid towards one box. The direction of a cut depends only on its depth, so
/// the regions of one depth form a grid themselves.
struct Descent
{
  explicit Descent(const BoxOrder::Index &grid) : width(grid), widest(grid) {}

  bool has_arrived() const { return width[0] == 1 && width[1] == 1 && width[2] == 1; }

  /// `is_upper(direction, first index, first number)` is asked about the upper half.
  template <typename Choice>
  bool halve(Choice is_upper)
  {
    const auto d = widest.rend() - 1 - std::max_element(widest.rbegin(), widest.rend());
    widest[d] -= widest[d] / 2;
    const unsigned half = width[d] / 2;
    const std::uint64_t below = std::uint64_t{half} * width[(d + 1) % 3] * width[(d + 2) % 3];
    if (!is_upper(d, lower[d] + half, first + below))
    {
      width[d] = half;
      return false;
    }
    lower[d] += half;
    width[d] -= half;
    first += below;
    return true;
  }

  bool halve_towards(std::uint64_t number)
  {
    return halve([=](std::size_t, unsigned, std::uint64_t start) { return number >= start; });
  }

  BoxOrder::Index lower{}, width, widest;
  std::uint64_t first = 0;
};
} // namespace

std::uint64_t BoxOrder::number(const Index &index) const
{
  Descent descent(grid);
  while (!descent.has_arrived())
    descent.halve([&](std::size_t d, unsigned start, std::uint64_t) { return index[d] >= start; });
  return descent.first;
}

BoxOrder::Index BoxOrder::index(std::uint64_t number) const
{
  Descent descent(grid);
  while (!descent.has_arrived())
    descent.halve_towards(number);
  return descent.lower;
}

std::uint64_t BoxOrder::region(std::uint64_t number, unsigned depth) const
{
  Descent descent(grid);
  std::uint64_t path = 0;
  for (unsigned step = 0; step < depth; ++step)
    path = 2 * path + (descent.halve_towards(number) ? 1 : 0);
  return path;
}
} // namespace tessera
