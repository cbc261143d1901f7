#pragma once

#include "tessera/algebra/scatter.h"
#include "tessera/multilevel/aggregates/level.h"
#include "tessera/strategy/tuning.h"

namespace tessera
{
/// What `split(n)` returns for one *share* of the rank's matrix for each thread, less the empty
/// ones. A share lists its unknowns in `keys`. If the shares overlap widely, as on a mesh whose
/// cells are in no order, the rank gets a single one.
template <typename Split>
auto shares_of_threads(std::size_t n_rows, Split split)
{
  auto shares = split(parallel::n_threads());
  double n_copies = 0;
  for (const auto &share : shares)
    n_copies += static_cast<double>(share.keys.size());
  if (shares.size() > 1 &&
      n_copies > strategy::tuning::largest_overlap * static_cast<double>(n_rows))
    shares = split(1);
  const auto is_empty = [](const auto &share) { return share.keys.empty(); };
  shares.erase(std::remove_if(shares.begin(), shares.end(), is_empty), shares.end());
  return shares;
}

/// A caller's matrix as the finest level of a cycle, with one part for each share.
struct LevelOnRows
{
  /// `sum(s, places, part)` gives the part of share s its matrix. The share's key number k is the
  /// part's unknown `places[k]`.
  using Sum = std::function<void(std::size_t, const std::vector<unsigned> &, multilevel::Part &)>;

  /// Collective. The keys of the shares are numbers in @p rows.
  template <typename Share>
  static LevelOnRows of(MPI_Comm communicator, const parallel::Ranges &rows,
                        const std::vector<Share> &shares, const Sum &sum)
  {
    std::vector<const std::vector<Key> *> keys(shares.size());
    std::transform(shares.begin(), shares.end(), keys.begin(),
                   [](const Share &share) { return &share.keys; });
    return of_keys(communicator, rows, keys, sum);
  }

  multilevel::Level level;
  /// Its local vector is this rank's part of a vector on the level.
  Scatter scatter;
  /// For each of this rank's rows, whether any share has it.
  std::vector<bool> holds;

private:
  static LevelOnRows of_keys(MPI_Comm communicator, const parallel::Ranges &rows,
                             const std::vector<const std::vector<Key> *> &keys, const Sum &sum);
};
} // namespace tessera
