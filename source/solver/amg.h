#pragma once

#include "solver/assembled_matrix.h"
#include "solver/pcg.h"

#include <memory>

namespace tessera
{
/// A Trilinos matrix and, on request, ML's smoothed aggregation for it.
class TrilinosMatrix
{
public:
  /// Collective.
  explicit TrilinosMatrix(const AssembledMatrix &matrix);

  /// Collective. Builds the hierarchy, with the constant vector as the near null space.
  /// @p wide_stencil suits matrices with many unknowns in a cell.
  PreconditionedOperator with_amg(bool wide_stencil) const;

private:
  struct Data;
  std::shared_ptr<Data> data;
};
} // namespace tessera
