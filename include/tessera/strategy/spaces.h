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
  aggregates
};

constexpr std::array<const char *, 4> space_names{"full", "cell-means", "continuous", "aggregates"};

inline const char *name_of(Space space)
{
  return space_names.at(static_cast<std::size_t>(space));
}

/// Whether a system has such a space.
bool has_space(const Traits &traits, Space space);

/// Whether the solver sums each thread's subdomains into one. It then prefers large subdomains.
inline bool merges_subdomains(Space space)
{
  return space == Space::continuous || space == Space::aggregates;
}

/// The expected time for set-up and one solve, in microseconds for each unknown. Only the ratios
/// matter. @p needs_eigenproblems says whether the full space would.
double expected_work(const Traits &traits, Space space, bool needs_eigenproblems);
} // namespace tessera::strategy
