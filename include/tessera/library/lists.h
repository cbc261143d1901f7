#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

namespace tessera
{
/// In place of the number of a cell or an unknown.
inline constexpr unsigned none = ~0U;

/// Lists of numbers in one array.
struct Lists
{
  struct Range
  {
    const unsigned *begin() const { return first; }
    const unsigned *end() const { return last; }
    std::size_t size() const { return last - first; }
    bool operator==(const Range &other) const
    {
      return size() == other.size() && std::mismatch(first, last, other.first).first == last;
    }
    const unsigned *first, *last;
  };

  std::size_t size() const { return starts.size() - 1; }
  Range operator[](std::size_t i) const
  {
    return {items.data() + starts[i], items.data() + starts[i + 1]};
  }
  /// Ends a list with the items that were appended since the last.
  void close() { starts.push_back(items.size()); }

  /// For each number below @p n, the lists that have it, in increasing order.
  Lists transposed(std::size_t n) const
  {
    Lists result{std::vector<std::size_t>(n + 2), std::vector<unsigned>(items.size())};
    for (const unsigned item : items)
      ++result.starts[item + 2];
    std::partial_sum(result.starts.begin(), result.starts.end(), result.starts.begin());
    for (unsigned i = 0; i < size(); ++i)
      for (const unsigned item : (*this)[i])
        result.items[result.starts[item + 1]++] = i;
    result.starts.pop_back();
    return result;
  }

  std::vector<std::size_t> starts{0};
  std::vector<unsigned> items;
};
} // namespace tessera
