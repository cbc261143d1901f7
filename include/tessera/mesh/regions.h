#pragma once

#include "tessera/mesh/mesh.h"

namespace tessera
{
/// The connected parts of a mesh. A region floats if it touches no anchored boundary.
class Regions
{
public:
  /// Collective. @p anchors has an entry for each boundary label. If the
  /// mesh @p is_connected, the search is skipped.
  Regions(const Mesh &mesh, const std::vector<bool> &anchors, bool is_connected);

  unsigned size() const { return static_cast<unsigned>(n_anchors.size()); }
  unsigned n_floating() const;
  /// The region of a local cell.
  unsigned operator()(unsigned cell) const { return of_cell.empty() ? 0 : of_cell[cell]; }
  bool floats(unsigned region) const { return n_anchors[region] == 0; }

private:
  /// Fills `of_cell` and returns the number of regions.
  std::size_t search(const Mesh &mesh);

  std::vector<unsigned> of_cell;
  /// The anchored facets of each region.
  std::vector<std::uint64_t> n_anchors;
};
} // namespace tessera
