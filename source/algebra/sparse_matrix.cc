#include "tessera/algebra/sparse_matrix.h"

#include "tessera/algebra/key_map.h"

#include <cassert>
#include <functional>
#include <utility>

namespace tessera
{
void SparseMatrix::multiply_add(const double *x, double *y) const
{
  for (unsigned i = 0; i < size(); ++i)
  {
    const double own = x[i];
    double sum = diagonal(i) * own;
    for (unsigned e = row_start[i]; e + 1 < row_start[i + 1]; ++e)
    {
      sum += values[e] * x[columns[e]];
      y[columns[e]] += values[e] * own;
    }
    y[i] += sum;
  }
}

/// Counting sorts by column and then by row put the entries in order, with no branch that depends
/// on them.
void MatrixBuilder::find_pattern(unsigned size)
{
  const auto for_each_entry = [&](auto emit)
  {
    for (unsigned e = 0; e < entries.size(); ++e)
      emit(entries[e].column, entries[e].row, e);
  };
  const auto by_column = SparseRows<unsigned>::from_entries(size, for_each_entry);
  const auto for_each_in_order = [&](auto emit)
  { by_column.for_each_entry([&](unsigned j, unsigned i, unsigned e) { emit(i, j, e); }); };
  const auto by_row = SparseRows<unsigned>::from_entries(size, for_each_in_order);

  target.resize(entries.size());
  pattern.row_start.resize(size + 1);
  pattern.columns.resize(entries.size() + size);
  unsigned *const columns = pattern.columns.data();
  for (unsigned i = 0, n = 0; i < size; pattern.row_start[++i] = n)
  {
    unsigned last = KeyMap::absent;
    const auto place = [&](unsigned j)
    {
      n += std::exchange(last, j) != j ? 1 : 0;
      columns[n - 1] = j;
      return n - 1;
    };
    by_row.for_each_in_row(i, [&](unsigned j, unsigned e) { target[e] = place(j); });
    place(i);
  }
  pattern.columns.resize(pattern.row_start.back());
}

SparseMatrix MatrixBuilder::finish(unsigned size)
{
  assert(std::all_of(entries.begin(), entries.end(), [&](const Entry &e) { return e.row < size; }));
  const auto same_place = [](const Entry &a, const Entry &b)
  { return a.row == b.row && a.column == b.column; };
  if (size != pattern.size() ||
      !std::equal(entries.begin(), entries.end(), previous.begin(), previous.end(), same_place))
    find_pattern(size);

  SparseMatrix matrix = pattern;
  matrix.values.resize(matrix.columns.size());
  for (std::size_t e = 0; e < entries.size(); ++e)
    matrix.values[target[e]] += entries[e].value;
  previous.swap(entries);
  entries.clear();
  return matrix;
}

bool SparseMatrix::is_well_formed() const
{
  if (row_start.front() != 0 || row_start.back() != columns.size() ||
      values.size() != columns.size())
    return false;
  for (unsigned i = 0; i < size(); ++i)
  {
    const auto end = columns.begin() + row_start[i + 1];
    if (row_start[i] >= row_start[i + 1] || end[-1] != i ||
        std::adjacent_find(columns.begin() + row_start[i], end, std::greater_equal<>()) != end)
      return false;
  }
  return true;
}
} // namespace tessera
