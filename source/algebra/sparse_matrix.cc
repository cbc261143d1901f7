#include "tessera/algebra/sparse_matrix.h"

#include "tessera/algebra/counting_sort.h"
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

void MatrixBuilder::find_pattern(unsigned size)
{
  std::vector<std::size_t> start;
  std::vector<unsigned> by_row;
  const auto for_each_entry = [&](auto emit)
  {
    for (unsigned e = 0; e < entries.size(); ++e)
      emit(entries[e].row, e);
  };
  counting_sort(size, for_each_entry, start, by_row);

  pattern = {};
  target.resize(entries.size());
  std::vector<unsigned> last_row(size, KeyMap::absent);
  std::vector<unsigned> position(size);
  auto &columns = pattern.columns;
  for (unsigned i = 0; i < size; ++i)
  {
    const unsigned first = pattern.row_start.back();
    last_row[i] = i;
    for (std::size_t e = start[i]; e < start[i + 1]; ++e)
      if (const unsigned j = entries[by_row[e]].column; std::exchange(last_row[j], i) != i)
        columns.push_back(j);
    columns.push_back(i);
    std::sort(columns.begin() + first, columns.end());
    for (unsigned e = first; e < columns.size(); ++e)
      position[columns[e]] = e;
    for (std::size_t e = start[i]; e < start[i + 1]; ++e)
      target[by_row[e]] = position[entries[by_row[e]].column];
    pattern.row_start.push_back(static_cast<unsigned>(columns.size()));
  }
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
