#pragma once

#include "tessera/support/grid_index.h"

#include <optional>

namespace tessera
{
/// What a run asks of a reservoir.
struct ReservoirNeeds
{
  /// Whether it computes an effective tensor. Blocks then lose their steps; see CellShapes.
  bool upscales = false;
  /// Whether it has time steps, and whether it takes the deck's wells.
  bool pore_volumes = false, wells = false;
  /// If there are any, nothing joins cells of different blocks, and each block has the six sides.
  std::optional<Index3> coarse_blocks = {};
};
} // namespace tessera
