#pragma once

#include "tessera/multilevel/aggregates/level.h"

namespace tessera::multilevel
{
/// A SubdomainSystem in parts.
struct MergedSystem
{
  Level level;
  /// For each entry of the system's local vectors, its number in the level's range.
  std::vector<std::uint64_t> numbers;
};

/// Collective. Sums each rank's subdomains into one part for each thread.
MergedSystem merge_subdomains(const std::vector<Subdomain> &subdomains,
                              const substructuring::Interface &interface);
} // namespace tessera::multilevel
