#pragma once

#include <algorithm>
#include <vector>

namespace tessera
{
/// The lower triangle of a symmetric matrix in compressed rows. Columns increase in each row, and
/// each row ends with its diagonal entry.
struct SparseMatrix
{
  std::vector<unsigned> row_start{0};
  std::vector<unsigned> columns;
  std::vector<double> values;

  unsigned size() const { return static_cast<unsigned>(row_start.size() - 1); }
  double diagonal(unsigned i) const { return values[row_start[i + 1] - 1]; }
  /// Whether the arrays are as described above; for assertions.
  bool is_well_formed() const;

  /// y += A x.
  void multiply_add(const double *x, double *y) const;

  /// Calls `visit(row, column, value)` for each stored entry.
  template <typename Visitor>
  void for_each_entry(Visitor &&visit) const
  {
    for (unsigned i = 0; i < size(); ++i)
      for (unsigned e = row_start[i]; e < row_start[i + 1]; ++e)
        visit(i, columns[e], values[e]);
  }
};

/// Sums entries into a SparseMatrix.
class MatrixBuilder
{
public:
  /// Adds @p value to the entry (i, j), which is also the entry (j, i).
  void add(unsigned i, unsigned j, double value)
  {
    entries.push_back({std::max(i, j), std::min(i, j), value});
  }

  /// Returns the matrix and starts a new one. Sorting is skipped if the entries came in the same
  /// places as last time.
  SparseMatrix finish(unsigned size);

private:
  struct Entry
  {
    unsigned row, column;
    double value;
  };

  void find_pattern(unsigned size);

  std::vector<Entry> entries, previous;
  SparseMatrix pattern;
  std::vector<unsigned> target;
};
} // namespace tessera
