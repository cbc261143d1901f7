#pragma once

#include "tessera/api/engine.h"
#include "tessera/support/parallel/communication.h"

namespace tessera
{
/// Numbers a matrix's rows so that each rank owns one range, whichever it owns in the caller's
/// numbering. Every rank knows all ranks' intervals.
class Rows
{
public:
  /// Collective.
  Rows(MPI_Comm communicator, const std::vector<internal::Engine::Interval> &owned);

  const parallel::Ranges &ranges() const { return numbers; }

  /// The number of the caller's row @p index.
  std::uint64_t number(std::uint64_t index) const
  {
    const auto run = std::upper_bound(runs.begin() + 1, runs.end(), index,
                                      [](std::uint64_t i, const Run &r) { return i < r.index; }) -
                     1;
    return run->number + (index - run->index);
  }

  /// The inverse, which is slow.
  std::uint64_t index(std::uint64_t number) const;

private:
  struct Run
  {
    std::uint64_t index, number, size;
  };

  parallel::Ranges numbers;
  std::vector<Run> runs;
};
} // namespace tessera
