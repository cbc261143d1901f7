// BoxOrder against its definition, on seeded random grids.

#include "tessera/algebra/box_order.h"

#include "support/checks.h"

#include <algorithm>
#include <random>

using namespace tessera;
using namespace tessera::testing;

namespace
{
bool is_inverse_and_monotone(const BoxOrder::Index &grid)
{
  const BoxOrder order(grid);
  for (std::uint64_t number = 0; number < order.size(); ++number)
  {
    const BoxOrder::Index index = order.index(number);
    for (unsigned d = 0; d < 3; ++d)
      if (BoxOrder::Index next = index;
          index[d] >= grid[d] || (++next[d] < grid[d] && order.number(next) <= number))
        return false;
    if (order.number(index) != number)
      return false;
  }
  return true;
}

/// Each region must be a run of numbers that fills the box between its first and its last.
bool has_boxes_as_regions(const BoxOrder::Index &grid, unsigned depth)
{
  const BoxOrder order(grid);
  for (std::uint64_t first = 0, end = 0; first < order.size(); first = end)
  {
    const std::uint64_t region = order.region(first, depth);
    while (end < order.size() && order.region(end, depth) == region)
      ++end;
    std::uint64_t volume = 1;
    for (unsigned d = 0; d < 3; ++d)
      volume *= order.index(end - 1)[d] - order.index(first)[d] + 1;
    if (volume != end - first || region >> depth != 0 ||
        (end < order.size() && order.region(end, depth) < region))
      return false;
  }
  return true;
}
} // namespace

int main()
{
  std::mt19937 engine(1);
  bool is_numbering = true;
  bool has_regions = true;
  for (unsigned trial = 0; trial < 200; ++trial)
  {
    BoxOrder::Index grid;
    std::generate(grid.begin(), grid.end(), [&] { return 1 + engine() % 12; });
    is_numbering = is_numbering && is_inverse_and_monotone(grid);
    has_regions = has_regions && has_boxes_as_regions(grid, trial % 9);
  }
  expect("each box has one number, and numbers grow along each direction", is_numbering);
  expect("regions are boxes of consecutive numbers", has_regions);
  expect("a row keeps its order", BoxOrder({37, 1, 1}).number({23, 0, 0}) == 23);
  expect("the first quarter of 8 x 8 ends at (3, 3)",
         BoxOrder({8, 8, 1}).index(15) == BoxOrder::Index{3, 3, 0});
}
