#pragma once

#include "tessera/mesh/box_grid.h"

namespace tessera
{
/// The `Decomposition` subsection with `auto` resolved.
struct PartitionPlan
{
  DecompositionSettings::Partition kind = DecompositionSettings::Partition::boxes;
  /// The boxes in each direction, or a count followed by ones.
  Index3 grid{1, 1, 1};
  /// Why `auto` took that kind and that many; empty for what the user gave.
  std::string kind_reason = {}, count_reason = {};

  unsigned count() const { return grid[0] * grid[1] * grid[2]; }
};

/// Collective. The subdomain of each owned cell, which does not depend on the number of ranks.
/// The plan must not be that of a GivenPartition.
std::vector<unsigned> partition(const Mesh &mesh, const Domain &domain, const PartitionPlan &plan);

/// Boxes with about @p cells_per_box cells each over a grid of @p cells. They are as near to cubes
/// as they can be when a cell has the sides @p spacing.
Index3 choose_boxes(unsigned dimension, const Index3 &cells, const Tensor<1, 3> &spacing,
                    double cells_per_box);

/// Exactly @p count boxes, as near to cubes in a box of size @p extent as they can be.
Index3 factor_into_boxes(unsigned dimension, unsigned count, const Tensor<1, 3> &extent);
} // namespace tessera
