#pragma once

#include "tessera/algebra/lists.h"
#include "tessera/api/cell_store.h"
#include "tessera/api/rows.h"

namespace tessera
{
/// Consecutive cells of a CellStore, and their unknowns in the order of first appearance.
struct CellRun
{
  CellRun(const Rows &rows, const CellStore &cells, std::size_t begin, std::size_t end);

  /// The sum of the cells' matrices.
  SparseMatrix sum(const CellStore &cells) const;

  std::size_t begin;
  /// They are Rows::number().
  std::vector<Key> keys;
  /// Those of each cell.
  Lists unknowns;
};
} // namespace tessera
