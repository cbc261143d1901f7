#pragma once

#include "tessera/algebra/sparse_rows.h"

#include <utility>

namespace tessera
{
/// Builds a matrix row by row from terms in any order.
class RowBuilder
{
public:
  RowBuilder(unsigned n_columns, std::size_t n_rows, std::size_t expected_entries)
      : slots(n_columns), touched(n_columns + 1)
  {
    rows.row_start.reserve(n_rows + 1);
    rows.columns.reserve(expected_entries);
    rows.values.reserve(expected_entries);
  }

  /// `for_each(add)` calls `add(column, term)` for the terms of the next row.
  template <typename ForEach>
  void add_row(ForEach for_each)
  {
    std::size_t n = 0;
    // No branch asks whether a column is new, since none could be predicted.
    for_each(
        [&n, row = n_added++, slot = slots.data(), list = touched.data()](unsigned j, double term)
        {
          list[n] = j;
          n += std::exchange(slot[j].row, row) != row ? 1 : 0;
          slot[j].sum += term;
        });
    for (std::size_t k = 0; k < n; ++k)
    {
      rows.columns.push_back(touched[k]);
      rows.values.push_back(std::exchange(slots[touched[k]].sum, 0));
    }
    rows.row_start.push_back(static_cast<unsigned>(rows.columns.size()));
  }

  /// Forgets the rows, and keeps their memory for the next.
  void clear()
  {
    rows.row_start.resize(1);
    rows.columns.clear();
    rows.values.clear();
  }

  SparseRows<double> rows;

private:
  struct Slot
  {
    double sum = 0;
    unsigned row = ~0U;
  };

  std::vector<Slot> slots;
  std::vector<unsigned> touched;
  unsigned n_added = 0;
};
} // namespace tessera
