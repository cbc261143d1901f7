#pragma once

#include "tessera/algebra/lists.h"
#include "tessera/api/cell_store.h"
#include "tessera/api/rows.h"
#include "tessera/multilevel/aggregates/level.h"

namespace tessera
{
/// Consecutive cells of a CellStore, and their unknowns in the order of first appearance.
struct CellRun
{
  CellRun(const Rows &rows, const CellStore &cells, std::size_t begin, std::size_t end);

  /// Moves unknown k to `places[k]`.
  void renumber(const std::vector<unsigned> &places);
  /// Gives @p part the sum of the cells' matrices.
  void sum(const CellStore &cells, multilevel::Part &part) const;

  std::size_t begin;
  /// They are Rows::number().
  std::vector<Key> keys;
  /// Those of each cell.
  Lists unknowns;
};
} // namespace tessera
