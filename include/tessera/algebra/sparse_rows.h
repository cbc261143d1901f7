#pragma once

#include <numeric>
#include <vector>

namespace tessera
{
/// A matrix in compressed rows.
template <typename Number>
struct SparseRows
{
  /// A matrix of @p n rows. `for_each(emit)` is called twice, and must call
  /// `emit(row, column, value)` for the same entries both times.
  template <typename ForEach>
  static SparseRows from_entries(unsigned n, ForEach for_each)
  {
    SparseRows rows;
    rows.row_start.assign(n + 2, 0);
    unsigned *const next = rows.row_start.data() + 1;
    for_each([next](unsigned row, unsigned, const Number &) { ++next[row + 1]; });
    std::partial_sum(next, next + n + 1, next);
    rows.columns.resize(next[n]);
    rows.values.resize(next[n]);
    for_each(
        [next, to_column = rows.columns.data(),
         to_value = rows.values.data()](unsigned row, unsigned column, Number value)
        {
          const unsigned e = next[row]++;
          to_column[e] = column;
          to_value[e] = value;
        });
    rows.row_start.pop_back();
    return rows;
  }

  unsigned size() const { return static_cast<unsigned>(row_start.size() - 1); }

  /// Calls `visit(column, value)` for each entry of a row.
  template <typename Visitor>
  void for_each_in_row(unsigned i, Visitor &&visit) const
  {
    for (std::size_t e = row_start[i], end = row_start[i + 1]; e < end; ++e)
      visit(columns[e], values[e]);
  }

  /// Calls `visit(row, column, value)` for each entry.
  template <typename Visitor>
  void for_each_entry(Visitor &&visit) const
  {
    for (unsigned i = 0, n = size(); i < n; ++i)
      for_each_in_row(i, [&](unsigned j, Number value) { visit(i, j, value); });
  }

  /// Sums the entries of a square matrix that are in one place, and drops zeros.
  void merge_entries()
  {
    // One more than the place of each column's latest entry.
    std::vector<unsigned> after(size());
    unsigned n = 0;
    for (unsigned i = 0, e = 0; i < size(); ++i)
    {
      const unsigned first = n;
      for (const unsigned end = row_start[i + 1]; e < end; ++e)
        if (const unsigned j = columns[e]; after[j] > first)
          values[after[j] - 1] += values[e];
        else if (values[e] != 0)
        {
          columns[n] = j;
          values[n] = values[e];
          after[j] = ++n;
        }
      row_start[i + 1] = n;
    }
    columns.resize(n);
    values.resize(n);
  }

  std::vector<unsigned> row_start{0};
  std::vector<unsigned> columns;
  std::vector<Number> values;
};
} // namespace tessera
