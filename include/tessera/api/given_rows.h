#pragma once

#include "tessera/algebra/subdomain.h"

namespace tessera
{
/// A caller's matrix in compressed rows, with both triangles.
struct GivenRows
{
  /// Calls `visit(row, column, value)` for each entry that is not zero.
  template <typename Visitor>
  void for_each_entry(Visitor visit) const
  {
    for (std::int64_t i = 0; i < n; ++i)
      for (std::int64_t e = starts[i]; e < starts[i + 1]; ++e)
        if (values[e] != 0)
          visit(i, columns[e], values[e]);
  }

  /// Throws std::invalid_argument unless the arrays hold finite entries in @p n_columns columns.
  /// Its message counts the rows from @p first_row.
  void check(std::int64_t first_row, std::int64_t n_columns) const;

  std::int64_t n;
  const std::int64_t *starts, *columns;
  const double *values;
};

/// The subdomain with this matrix, less the rows and columns whose entry in @p dofs is negative.
/// Throws std::invalid_argument if the matrix is not symmetric.
Subdomain to_subdomain(const GivenRows &matrix, const std::int64_t *dofs);
} // namespace tessera
