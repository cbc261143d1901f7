#pragma once

#include "tessera/mesh/mesh.h"

namespace tessera
{
/// The connected parts of a mesh. A region floats if nothing ties its solution to a given value.
class Regions
{
public:
  /// Collective. @p anchors has an entry for each boundary label. If the
  /// mesh @p is_connected, the search is skipped.
  Regions(const Mesh &mesh, const std::vector<bool> &anchors, bool is_connected);

  /// Collective. Makes one region of those that hold the cells of each of the @p sets, of which
  /// each rank names its own cells.
  void join(MPI_Comm communicator, const std::vector<std::vector<unsigned>> &sets);
  /// Collective. Anchors the regions for which any rank has a count above 0.
  void anchor(MPI_Comm communicator, std::vector<std::uint64_t> counts);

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
