#pragma once

#include "tessera/discretization/solution.h"

namespace tessera
{
/// The means of a solution and of its flux, as arrays whose first axis is the fastest. The flux and
/// the centres have one more axis, for their components. Where the mesh has no cell, all are NaN.
struct MeanArrays
{
  /// The boxes along each axis, or else the number of cells.
  std::vector<std::size_t> shape;
  std::vector<double> solution, flux, centres;
  /// In a run in time.
  std::optional<double> time;
};

/// On a single rank. The means over equal @p boxes that fill the domain, or over each cell if there
/// are none. A cell counts for the box that holds its centre, and a reservoir's for its indices.
MeanArrays mean_arrays(const Solution &solution, const Domain &domain,
                       const std::optional<Index3> &boxes);
} // namespace tessera
