#pragma once

#include "tessera/support/dense/lanes.h"

#include <algorithm>
#include <vector>

namespace tessera
{
/// Vectors of one kind, one for each of several loads that are solved together.
using Block = std::vector<double *>;
using ConstBlock = std::vector<const double *>;

inline ConstBlock as_const(const Block &block)
{
  return {block.begin(), block.end()};
}

/// @p n_loads vectors of @p size entries that follow each other from @p first on.
template <typename Number>
std::vector<Number *> block_at(Number *first, std::size_t size, std::size_t n_loads)
{
  std::vector<Number *> block;
  for (std::size_t k = 0; k < n_loads; ++k)
    block.push_back(first + k * size);
  return block;
}

/// The same in @p storage, which grows if it must.
inline Block block_in(std::vector<double> &storage, std::size_t size, std::size_t n_loads)
{
  storage.resize(std::max(storage.size(), size * n_loads));
  return block_at(storage.data(), size, n_loads);
}

/// The same entries of each vector of a block.
struct Slice
{
  const Block &block;
  std::size_t start, size;
};

/// Calls `work(x, y)` with the entries of two slices, until it has seen all loads. Several loads at
/// a time are copied into dense::Lanes and back. A single load is given in place, as doubles.
template <typename Work>
void for_each_load(const Slice &x, const Slice &y, Work work)
{
  using dense::Lanes;
  const std::size_t n_loads = x.block.size();
  std::size_t first = 0;
  for (; first + 1 < n_loads; first += Lanes::size)
  {
    thread_local std::vector<Lanes> lanes;
    lanes.resize(x.size + y.size);
    // Lanes that are left over repeat the last load, and give what it gives.
    const auto for_each_entry = [&](const Slice &slice, Lanes *entries, auto visit)
    {
      double *vectors[Lanes::size];
      for (std::size_t l = 0; l < Lanes::size; ++l)
        vectors[l] = slice.block[std::min(first + l, n_loads - 1)] + slice.start;
      for (std::size_t i = 0; i < slice.size; ++i)
        for (std::size_t l = 0; l < Lanes::size; ++l)
          visit(entries[i].values[l], vectors[l][i]);
    };
    const auto for_both = [&](auto visit)
    {
      for_each_entry(x, lanes.data(), visit);
      for_each_entry(y, lanes.data() + x.size, visit);
    };
    for_both([](double &lane, double entry) { lane = entry; });
    work(lanes.data(), lanes.data() + x.size);
    for_both([](double lane, double &entry) { entry = lane; });
  }
  if (first < n_loads)
    work(x.block[first] + x.start, y.block[first] + y.start);
}

/// The same for `work(x)`.
template <typename Work>
void for_each_load(const Slice &x, Work work)
{
  for_each_load(x, {x.block, 0, 0}, [&](auto *entries, auto * /*none*/) { work(entries); });
}
} // namespace tessera
