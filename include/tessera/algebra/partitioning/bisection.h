#pragma once

#include "tessera/algebra/graph.h"

#include <array>

namespace tessera
{
/// A cell's centre on a lattice over the domain.
using LatticePoint = std::array<unsigned, 3>;

/// Splits a graph of cells into @p n_parts parts of about equal size, by recursive bisection. Each
/// cut is the plane along the axes that severs the fewest edges for its balance, so the faces on a
/// forest are flat. Parts with near numbers lie near each other.
std::vector<int> bisect_by_planes(const Graph &graph, const std::vector<LatticePoint> &centres,
                                  unsigned dimension, int n_parts);
} // namespace tessera
