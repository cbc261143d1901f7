#include "tessera/algebra/partitioning/metis.h"

#include "tessera/algebra/rand_turn.h"

#include <metis.h>

#include <cstdint>
#include <new>

namespace tessera
{
std::vector<int> partition_graph(const Graph &graph, int n_parts,
                                 const std::vector<int> &edge_weights)
{
  int n = graph.size();
  std::vector<int> part(n);
  // METIS prints complaints if a part comes out empty, as it may when parts are tiny.
  if (n_parts <= 1 || n < 4 * n_parts || graph.neighbors.empty())
  {
    for (int v = 0; v < n; ++v)
      part[v] = static_cast<int>(std::int64_t{v} * std::max(1, n_parts) / n);
    return part;
  }
  int n_constraints = 1;
  int cut = 0;
  // METIS does not write to its input but declares no constness.
  const auto input = [](const std::vector<int> &v)
  { return v.empty() ? nullptr : const_cast<int *>(v.data()); };
  const RandTurn turn;
  if (METIS_PartGraphRecursive(&n, &n_constraints, input(graph.start), input(graph.neighbors),
                               nullptr, nullptr, input(edge_weights), &n_parts, nullptr, nullptr,
                               nullptr, &cut, part.data()) != METIS_OK)
    throw std::bad_alloc();
  return part;
}
} // namespace tessera
