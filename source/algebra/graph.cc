#include "tessera/algebra/graph.h"

#include "tessera/algebra/counting_sort.h"

namespace tessera
{
Graph::Graph(const SparseMatrix &matrix)
{
  const auto for_each_edge = [&](auto emit)
  {
    matrix.for_each_entry(
        [&](unsigned i, unsigned j, double)
        {
          if (i != j)
          {
            emit(i, static_cast<int>(j));
            emit(j, static_cast<int>(i));
          }
        });
  };
  counting_sort(matrix.size(), for_each_edge, start, neighbors);
}
} // namespace tessera
