#pragma once

#include "tessera/api/cell_store.h"
#include "tessera/api/rows.h"
#include "tessera/strategy/tuning.h"
#include "tessera/support/parallel/threads.h"

namespace tessera
{
/// What `split(n)` returns for one share of the rank's @p n_unknowns for each thread. A share lists
/// its unknowns in `keys`. If the shares overlap widely, as on a mesh whose cells are in no order,
/// the rank gets a single one.
template <typename Split>
auto shares_of_threads(std::size_t n_unknowns, Split split)
{
  auto shares = split(parallel::n_threads());
  double n_copies = 0;
  for (const auto &share : shares)
    n_copies += static_cast<double>(share.keys.size());
  if (shares.size() > 1 &&
      n_copies > strategy::tuning::largest_overlap * static_cast<double>(n_unknowns))
    return split(1);
  return shares;
}

/// Sums each of the shares_of_threads() of the cells, in the order in which they were added, into
/// one subdomain. That is all that a cycle over aggregates needs, and takes a fraction of the time
/// of SubdomainBuilder. The keys are Rows::number().
std::vector<Subdomain> sum_by_threads(const Rows &rows, const CellStore &cells);
} // namespace tessera
