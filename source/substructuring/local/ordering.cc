#include "tessera/substructuring/local/ordering.h"

#include "tessera/algebra/counting_sort.h"
#include "tessera/algebra/rand_turn.h"
#include "tessera/support/dense/kernels.h"

#include <camd.h>
#include <metis.h>

#include <algorithm>
#include <array>
#include <new>
#include <numeric>

namespace tessera::substructuring
{
namespace
{
static_assert(std::is_same_v<idx_t, int>, "METIS must have 32-bit indices");

/// Splits @p vertices at a separator until they are few. Each piece and each separator gets the
/// next number in @p set, in the order of elimination.
void dissect_recursively(const Graph &graph, const std::vector<int> &vertices,
                         std::vector<int> &set, int &next_set)
{
  // Smaller pieces double the time of METIS, and save under a tenth of the factorization's.
  const std::size_t leaf_size = std::max(24, graph.size() / 16);
  std::array<std::vector<int>, 3> sides;
  if (vertices.size() > leaf_size)
  {
    std::vector<int> index(graph.size(), -1);
    for (std::size_t v = 0; v < vertices.size(); ++v)
      index[vertices[v]] = static_cast<int>(v);
    Graph part;
    for (const int v : vertices)
    {
      for (int e = graph.start[v]; e < graph.start[v + 1]; ++e)
        if (index[graph.neighbors[e]] >= 0)
          part.neighbors.push_back(index[graph.neighbors[e]]);
      part.start.push_back(static_cast<int>(part.neighbors.size()));
    }
    if (!part.neighbors.empty())
    {
      int n = part.size();
      int separator_size = 0;
      std::vector<int> side(n);
      const RandTurn turn;
      METIS_ComputeVertexSeparator(&n, part.start.data(), part.neighbors.data(), nullptr, nullptr,
                                   &separator_size, side.data());
      for (int v = 0; v < n; ++v)
        sides[side[v]].push_back(vertices[v]);
    }
  }
  const bool split = !sides[0].empty() && !sides[1].empty();
  if (split)
    for (const int side : {0, 1})
      dissect_recursively(graph, sides[side], set, next_set);
  for (const int v : split ? sides[2] : vertices)
    set[v] = next_set;
  if (!split || !sides[2].empty())
    ++next_set;
}
} // namespace

Ordering dissect_by_numbers(const Graph &graph, const std::vector<unsigned> &interface)
{
  // Sizes from 8 to 32 measured the same.
  constexpr unsigned leaf_size = 16;
  constexpr unsigned none = ~0U;
  std::vector<unsigned> leaves(graph.size());
  for (const unsigned i : interface)
    leaves[i] = none;
  const std::size_t n = leaves.size() - interface.size();
  std::size_t n_leaves = 1;
  while (n_leaves * leaf_size < n)
    n_leaves *= 2;
  for (std::size_t i = 0, before = 0; i < leaves.size(); ++i)
    if (leaves[i] != none)
      leaves[i] = before++ * n_leaves / n;

  // An unknown belongs to the smallest subtree that holds its later neighbours. Subtrees are in
  // postorder, in which one of height h that ends with leaf l has the number 2 l - popcount(l) + h.
  std::vector<unsigned> subtrees(leaves.size(), none);
  for (int i = 0; i < graph.size(); ++i)
  {
    if (leaves[i] == none)
      continue;
    unsigned last = leaves[i];
    for (int e = graph.start[i]; e < graph.start[i + 1]; ++e)
      if (const unsigned leaf = leaves[graph.neighbors[e]]; leaf != none)
        last = std::max(last, leaf);
    const unsigned height = last == leaves[i] ? 0 : 32 - __builtin_clz(last ^ leaves[i]);
    last |= (1U << height) - 1;
    subtrees[i] = 2 * last - __builtin_popcount(last) + height;
  }
  const auto for_each_unknown = [&](const auto &emit)
  {
    for (unsigned i = 0; i < subtrees.size(); ++i)
      if (subtrees[i] != none)
        emit(subtrees[i], i);
  };
  Ordering ordering;
  std::vector<unsigned> starts;
  counting_sort(2 * n_leaves - 1, for_each_unknown, starts, ordering.unknowns);
  std::unique_copy(std::upper_bound(starts.begin(), starts.end(), 0), starts.end(),
                   std::back_inserter(ordering.ends));
  return ordering;
}

Ordering order_by_degree(const Graph &graph, const std::vector<unsigned> &interface, bool dissect)
{
  const int n = graph.size();
  std::vector<int> set(n);
  for (const unsigned i : interface)
    set[i] = 1;
  std::vector<int> order;
  for (int i = 0; i < n; ++i)
    if (set[i] == 0)
      order.push_back(i);
  const std::size_t n_interior = order.size();

  if (n_interior > dense::tile && !graph.neighbors.empty())
  {
    if (dissect)
    {
      int n_sets = 0;
      dissect_recursively(graph, order, set, n_sets);
      for (const unsigned i : interface)
        set[i] = n_sets;
    }
    std::array<double, CAMD_CONTROL> control{};
    camd_defaults(control.data());
    // Dense rows would be moved behind the interface.
    control[CAMD_DENSE] = -1;
    std::vector<int> all(n);
    if (camd_order(n, graph.start.data(), graph.neighbors.data(), all.data(), control.data(),
                   nullptr, set.data()) < CAMD_OK)
      throw std::bad_alloc();
    // Rows without neighbours come last whatever their set.
    const int interface_set = interface.empty() ? -1 : set[interface[0]];
    std::copy_if(all.begin(), all.end(), order.begin(),
                 [&](int i) { return set[i] != interface_set; });
  }
  Ordering ordering{{order.begin(), order.end()}, std::vector<unsigned>(n_interior)};
  std::iota(ordering.ends.begin(), ordering.ends.end(), 1);
  return ordering;
}
} // namespace tessera::substructuring
