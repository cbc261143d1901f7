#pragma once

#include "mesh/mesh.h"

namespace tessera
{
/// The connected regions of a mesh that touch no anchored boundary.
struct FloatingRegions
{
  static constexpr unsigned anchored = ~0U;

  unsigned count = 0;
  /// For each local cell, its region or `anchored`. Empty if there is no region.
  std::vector<unsigned> of_cell;

  unsigned operator()(unsigned cell) const { return count == 0 ? anchored : of_cell[cell]; }
};

/// Collective, after Mesh::decompose(). @p anchors has an entry for each boundary label. If the
/// mesh @p is_connected, the search is skipped.
FloatingRegions find_floating_regions(const Mesh &mesh, const std::vector<bool> &anchors,
                                      bool is_connected);
} // namespace tessera
