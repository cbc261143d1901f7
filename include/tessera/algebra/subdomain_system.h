#pragma once

#include "tessera/algebra/subdomain.h"
#include "tessera/support/parallel/communication.h"

namespace tessera
{
/// The input of every solver: a symmetric matrix A = sum_i R_i^T A_i R_i, where R_i picks the
/// unknowns of subdomain i by their keys.
struct SubdomainSystem
{
  /// Adds this share of each diagonal entry to it. The row sums stay as they are.
  void raise_diagonal(double share)
  {
    for (Subdomain &subdomain : subdomains)
      for (unsigned i = 0; i < subdomain.size(); ++i)
        subdomain.matrix.values[subdomain.matrix.row_start[i + 1] - 1] *= 1 + share;
  }

  MPI_Comm communicator = MPI_COMM_NULL;
  /// This rank's. They are in the order of their ids, across ranks too.
  std::vector<Subdomain> subdomains;
  /// The range of keys that each rank keeps track of. Few messages travel if a key lies in the
  /// range of a rank that uses it.
  parallel::Ranges directory;
  /// If not 0, a key divided by this is the number of a cell. The numbers run through the cells of
  /// one subdomain after the other. After them may come those of *hubs*, which have only their
  /// first key and lie in the range of the last subdomain's rank; see strategy::Traits::has_hubs.
  unsigned keys_per_cell = 0;
};

/// Collective. Leaves out the subdomains that have no unknowns, and gives the others their ids.
inline std::vector<Subdomain> numbered(MPI_Comm communicator, std::vector<Subdomain> subdomains)
{
  subdomains.erase(std::remove_if(subdomains.begin(), subdomains.end(),
                                  [](const Subdomain &s) { return s.size() == 0; }),
                   subdomains.end());
  const parallel::Ranges ids(communicator, subdomains.size());
  for (std::size_t s = 0; s < subdomains.size(); ++s)
    subdomains[s].id = ids.first() + s;
  return subdomains;
}
} // namespace tessera
