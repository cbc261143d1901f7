#pragma once

#include "tessera/algebra/counting_sort.h"

#include <algorithm>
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
      return std::equal(first, last, other.first, other.last);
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
    Lists result;
    const auto for_each_item = [&](auto emit)
    {
      for (unsigned i = 0; i < size(); ++i)
        for (const unsigned item : (*this)[i])
          emit(item, i);
    };
    counting_sort(n, for_each_item, result.starts, result.items);
    return result;
  }

  std::vector<std::size_t> starts{0};
  std::vector<unsigned> items;
};
} // namespace tessera
