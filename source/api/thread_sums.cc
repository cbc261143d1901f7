#include "tessera/api/thread_sums.h"

#include "tessera/algebra/lists.h"

namespace tessera
{
namespace
{
/// Consecutive cells, and their unknowns in the order of first appearance.
struct CellRun
{
  CellRun(const Rows &rows, const CellStore &cells, std::size_t begin, std::size_t end)
      : begin(begin)
  {
    const parallel::Ranges &ranges = rows.ranges();
    std::vector<unsigned> known(ranges.local_size(), none);
    KeyMap ghosts;
    unknowns.starts.reserve(end - begin + 1);
    unknowns.items.reserve(begin < end ? (end - begin) * cells[begin].n_keys : 0);
    for (std::size_t c = begin; c < end; ++c)
    {
      for (unsigned i = 0; i < cells[c].size; ++i)
      {
        const Key key = rows.number(cells[c].keys[i]);
        const std::size_t entry =
            ranges.is_local(key) ? key - ranges.first() : ranges.local_size() + ghosts.insert(key);
        if (entry == known.size())
          known.push_back(none);
        if (known[entry] == none)
        {
          known[entry] = static_cast<unsigned>(keys.size());
          keys.push_back(key);
        }
        unknowns.items.push_back(known[entry]);
      }
      unknowns.close();
    }
  }

  /// Reads the cells in their order, since jumping among them would miss the cache.
  SparseMatrix sum(const CellStore &cells) const
  {
    const auto n = static_cast<unsigned>(keys.size());
    std::vector<double> diagonal;
    const auto for_each_upper = [&](auto emit)
    {
      diagonal.assign(n, 0.0);
      for (std::size_t c = 0; c < unknowns.size(); ++c)
      {
        const double *value = cells[begin + c].values;
        const Lists::Range places = unknowns[c];
        for (const unsigned *i = places.first; i != places.last; ++i)
        {
          for (const unsigned *j = places.first; j != i; ++j)
            emit(std::min(*i, *j), std::max(*i, *j), *value++);
          diagonal[*i] += *value++;
        }
      }
    };
    auto upper = SparseRows<double>::from_entries(n, for_each_upper);
    upper.merge_entries();
    // The transpose has its columns in order.
    const auto for_each_lower = [&](auto emit)
    {
      for (unsigned j = 0; j < n; ++j)
      {
        emit(j, j, diagonal[j]);
        upper.for_each_in_row(j, [&](unsigned i, double value) { emit(i, j, value); });
      }
    };
    return {SparseRows<double>::from_entries(n, for_each_lower)};
  }

  std::size_t begin;
  std::vector<Key> keys;
  /// Those of each cell.
  Lists unknowns;
};
} // namespace

std::vector<Subdomain> sum_by_threads(const Rows &rows, const CellStore &cells)
{
  const auto split = [&](std::size_t n_runs)
  {
    std::vector<CellRun> runs;
    for (std::size_t r = 0; r < n_runs; ++r)
      runs.emplace_back(rows, cells, r * cells.size() / n_runs, (r + 1) * cells.size() / n_runs);
    return runs;
  };
  std::vector<CellRun> runs = shares_of_threads(rows.ranges().local_size(), split);
  std::vector<Subdomain> subdomains(runs.size());
  const auto sum = [&](std::size_t s)
  {
    subdomains[s].matrix = runs[s].sum(cells);
    subdomains[s].keys = std::move(runs[s].keys);
  };
  parallel::for_each(runs.size(), sum);
  return subdomains;
}
} // namespace tessera
