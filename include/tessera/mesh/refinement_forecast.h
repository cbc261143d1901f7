#pragma once

#include "tessera/support/point.h"

#include <functional>
#include <random>
#include <vector>

namespace tessera
{
/// The vertices of a quadrilateral or a hexahedron, in lexicographic order.
using Corners = std::array<Point, 8>;

/// Refinement of all cells on the first levels, and then of those whose centre passes a test.
struct Refinement
{
  unsigned dimension;
  unsigned uniform_levels, local_levels;
  std::function<bool(const Point &)> refines;
};

/// Estimates how many cells @p refinement adds to @p cells, in a time that does not grow with that
/// number. The cells that the 2:1 balance adds are not counted.
///
/// The count is exact while a level refines few cells. Beyond that a random sample stands for them,
/// which leaves the estimate unbiased (Knuth, Estimating the efficiency of backtrack programs).
double forecast_added_cells(std::vector<Corners> cells, const Refinement &refinement,
                            std::mt19937 &random);
} // namespace tessera
