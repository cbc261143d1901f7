#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

namespace tessera
{
/// Disjoint sets of the numbers below n. A set is named by its smallest member.
class UnionFind
{
public:
  explicit UnionFind(std::size_t n) : parent(n) { std::iota(parent.begin(), parent.end(), 0U); }

  unsigned find(unsigned i)
  {
    while (parent[i] != i)
      i = parent[i] = parent[parent[i]];
    return i;
  }

  /// A quick test that two numbers are in one set, which may miss some.
  bool have_one_parent(unsigned a, unsigned b) const { return parent[a] == parent[b]; }

  void unite(unsigned a, unsigned b)
  {
    a = find(a);
    b = find(b);
    parent[std::max(a, b)] = std::min(a, b);
  }

private:
  std::vector<unsigned> parent;
};
} // namespace tessera
