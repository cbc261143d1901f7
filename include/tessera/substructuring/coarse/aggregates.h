#pragma once

#include "tessera/substructuring/subdomain.h"

namespace tessera::substructuring
{
/// Subdomains whose unknowns come in blocks: those whose keys have the same quotient by
/// `block_size`, which is the block's key.
struct Aggregates
{
  Aggregates(const std::vector<Subdomain> &subdomains, unsigned block_size);

  unsigned block_size;
  /// The subdomains' forms on the vectors that are constant in each block. Two blocks have an entry
  /// if any of their unknowns have.
  std::vector<Subdomain> constants;
  /// For each unknown of each subdomain, its block's unknown in `constants`.
  std::vector<std::vector<unsigned>> block_of;
};
} // namespace tessera::substructuring
