#pragma once

#include "tessera/algebra/sparse_rows.h"

#include <algorithm>

namespace tessera
{
/// In a caller's matrix, asymmetry below this share of the entries is rounding.
inline constexpr double symmetry_noise = 1e-10;

/// The lower triangle of a symmetric matrix. Columns increase in each row, and each row ends with
/// its diagonal entry.
struct SparseMatrix : SparseRows<double>
{
  double diagonal(unsigned i) const { return values[row_start[i + 1] - 1]; }
  /// Whether the arrays are as described above; for assertions.
  bool is_well_formed() const;

  /// y += A x.
  void multiply_add(const double *x, double *y) const;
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
