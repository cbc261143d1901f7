#pragma once

#include "tessera/api/given_rows.h"
#include "tessera/api/level_on_rows.h"

namespace tessera
{
/// An assembled symmetric matrix that is diagonally dominant. BDDC needs a sum of positive
/// semidefinite terms, and such a matrix is one:
///
///     A = sum over j < i of [|a_ij| a_ij; a_ij |a_ij|]  +  diag(a_ii - sum over j != i of |a_ij|).
///
/// A subdomain is a set of rows. It takes their entries left of the diagonal, and their surplus on
/// the diagonal. The keys are the global indices.
class DominantMatrix
{
public:
  /// Collective. Throws parallel::SharedFailure if the matrix is not of that kind.
  DominantMatrix(MPI_Comm communicator, const GivenRows &rows);

  /// Collective. Each share of the level is a subdomain of consecutive rows.
  LevelOnRows level() const;
  /// Collective. Subdomains of neighbouring rows. With 0 @p rows_per_subdomain the size is chosen.
  std::vector<Subdomain> small_subdomains(unsigned rows_per_subdomain) const;

private:
  struct Run;

  Run run_of(unsigned begin, unsigned end) const;
  std::vector<std::vector<unsigned>> groups_of(unsigned rows_per_subdomain) const;
  std::vector<Subdomain> subdomains_of(const std::vector<std::vector<unsigned>> &groups) const;
  Key key_of(unsigned column) const
  {
    return column < ghosts.size() ? ghosts[column] : ranges.first() + (column - ghosts.size());
  }

  MPI_Comm communicator;
  parallel::Ranges ranges;

  /// The columns before this rank's rows that those have, in order. They are numbered from 0 here,
  /// and the rank's own columns follow.
  std::vector<Key> ghosts;
  /// The entries left of the diagonal.
  SparseRows<double> left;
  std::vector<double> surplus;
};
} // namespace tessera
