#pragma once

#include "tessera/solver/assembled_matrix.h"
#include "tessera/solver/pcg.h"

#include <memory>

namespace tessera
{
/// A Trilinos matrix and, on request, ML's smoothed aggregation for it.
class TrilinosMatrix
{
public:
  /// Collective.
  explicit TrilinosMatrix(const AssembledMatrix &matrix);

  /// Collective. Builds the hierarchy, with the constant vector as the near null space. The finest
  /// smoother inverts the @p blocks, numbered from 0, of which each of this rank's rows has one: a
  /// point smoother stalls on a soft cell whose trace a stiff neighbour holds.
  /// @p wide_stencil suits matrices with many unknowns in a cell.
  PreconditionedOperator with_amg(std::vector<int> blocks, bool wide_stencil) const;

private:
  struct Data;
  std::shared_ptr<Data> data;
};
} // namespace tessera
