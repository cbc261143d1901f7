#pragma once

#include <numeric>
#include <vector>

namespace tessera
{
/// Sorts items into @p n lists, and keeps their order within each: list i is @p items from
/// `starts[i]` to `starts[i + 1]`. `for_each(emit)` is called twice, and must call
/// `emit(list, item)` for the same items both times.
template <typename ForEach, typename Offset, typename Item>
void counting_sort(std::size_t n, ForEach for_each, std::vector<Offset> &starts,
                   std::vector<Item> &items)
{
  starts.assign(n + 2, 0);
  for_each([&](std::size_t list, Item) { ++starts[list + 2]; });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  items.resize(starts.back());
  for_each([&](std::size_t list, Item item) { items[starts[list + 1]++] = item; });
  starts.pop_back();
}
} // namespace tessera
