#pragma once

#include "tessera/mesh/geometry.h"
#include "tessera/support/grid_index.h"

#include <string>
#include <vector>

namespace tessera
{
struct Reservoir;

/// A corner-point grid whose cells are the blocks of ReservoirNeeds::coarse_blocks. A block has the
/// outer corners of the cells at its corners. Blocks are numbered with i fastest, then j, then k.
class CoarseModel
{
public:
  explicit CoarseModel(const Reservoir &fine);

  /// The text of a GRDECL file. @p conductances has, for each direction and each block, the flow
  /// between the block's two sides under a drop of 1. The permeability is that at which the
  /// two-point scheme finds the same flow.
  std::string grdecl(const std::array<std::vector<double>, 3> &conductances) const;

  Index3 blocks;

private:
  /// On a pillar, from 0 to `blocks` along i and j.
  std::size_t pillar(unsigned i, unsigned j) const { return i + (blocks[0] + std::size_t{1}) * j; }

  std::string unit;
  /// Two points on each.
  std::vector<std::array<Point<3>, 2>> pillars;
  std::vector<Geometry> shapes;
  std::vector<bool> is_active;
  /// In the grid's unit of volume; infinite if the deck has none.
  std::vector<double> pore_volumes;
};
} // namespace tessera
