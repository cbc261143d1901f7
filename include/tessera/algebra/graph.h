#pragma once

#include "tessera/algebra/sparse_matrix.h"

namespace tessera
{
/// The adjacency lists of a symmetric matrix, without the diagonal.
struct Graph
{
  Graph() = default;
  explicit Graph(const SparseMatrix &matrix);

  int size() const { return static_cast<int>(start.size()) - 1; }

  std::vector<int> start{0};
  std::vector<int> neighbors;
};
} // namespace tessera
