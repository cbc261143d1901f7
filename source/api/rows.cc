#include "tessera/api/rows.h"

namespace tessera
{
Rows::Rows(MPI_Comm communicator, const std::vector<internal::Engine::Interval> &owned)
{
  std::uint64_t size = 0;
  for (const auto &[begin, end] : owned)
  {
    runs.push_back({begin, size, end - begin});
    size += end - begin;
  }
  numbers = parallel::Ranges(communicator, size);
  for (Run &run : runs)
    run.number += numbers.first();
  runs = parallel::gather_on_all(communicator, runs);
  std::sort(runs.begin(), runs.end(), [](const Run &a, const Run &b) { return a.index < b.index; });
}

std::uint64_t Rows::index(std::uint64_t number) const
{
  const auto run = std::find_if(runs.begin(), runs.end(),
                                [&](const Run &r) { return number - r.number < r.size; });
  return run->index + (number - run->number);
}
} // namespace tessera
