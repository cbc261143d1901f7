#pragma once

#include "tessera/strategy/traits.h"

#include <array>

namespace tessera::strategy
{
/// The functions that are solved for by more than smoothing.
enum class Space
{
  /// All, by BDDC.
  full,
  cell_means,
  /// The continuous functions among those of linear DG on simplices.
  continuous,
  aggregates,
  /// The cell means, with aggregates of them in the place of BDDC.
  cell_aggregates,
  /// All, by nested dissection. It serves many loads.
  exact
};

constexpr std::array<const char *, 6> space_names{"full",       "cell-means",      "continuous",
                                                  "aggregates", "cell-aggregates", "exact"};

inline const char *name_of(Space space)
{
  return space_names.at(static_cast<std::size_t>(space));
}

/// Whether a system has such a space.
bool has_space(const Traits &traits, Space space);

/// Whether the solver sums each thread's subdomains into one. It then prefers large subdomains.
inline bool merges_subdomains(Space space)
{
  return space == Space::continuous || space == Space::aggregates ||
         space == Space::cell_aggregates;
}

/// Whether the first smaller space has one unknown for each cell of a DG method.
inline bool has_cell_means(Space space)
{
  return space == Space::cell_means || space == Space::cell_aggregates;
}

/// The expected time for set-up and one solve, in microseconds for each unknown. Only the ratios
/// matter. @p needs_eigenproblems says whether the full space would.
double expected_work(const Traits &traits, Space space, bool needs_eigenproblems);
} // namespace tessera::strategy
