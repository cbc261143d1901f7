#include "tessera/api/thread_sums.h"

#include "tessera/api/cell_run.h"

namespace tessera
{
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
