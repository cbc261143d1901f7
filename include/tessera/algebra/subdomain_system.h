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
  /// one subdomain after the other.
  unsigned keys_per_cell = 0;
};
} // namespace tessera
