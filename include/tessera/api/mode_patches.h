#pragma once

#include "tessera/api/cell_neighbours.h"

namespace tessera
{
/// Cells that hang together by faces, and a basis of the functions that have no energy on them.
struct ModePatch
{
  /// Those of the free cells come first; see CellStore::is_free(). The others lie only in cells
  /// with prescribed values, where the functions just have the least energy that those values
  /// allow.
  std::vector<Key> keys;
  std::size_t n_exact = 0;
  /// A row for each function, and a column for each key.
  dense::Matrix modes;
};

/// The patches of all @p cells, which are those of @p neighbours and have @p n_modes functions
/// without energy each.
///
/// A patch starts with the kernel of one cell's matrix. The values on a face determine these
/// functions in the cell beyond, so they spread from cell to cell. Each cell takes all its given
/// values from one neighbour. Values from several would differ by their rounding errors, and
/// extrapolation would amplify those in every step.
std::vector<ModePatch> find_mode_patches(const CellStore &cells, CellNeighbours &neighbours,
                                         unsigned n_modes);
} // namespace tessera
