#pragma once

#include "tessera/algebra/subdomain.h"

namespace tessera
{
/// The value of one unknown as a sum of multiples of other unknowns.
using Combination = std::vector<std::pair<Key, double>>;

/// The restriction P^T A P of a system to the range of a sparse matrix P, subdomain by subdomain.
class Subspace
{
public:
  /// Adds the next subdomain, given the row of P for each of its unknowns. Copies of an unknown in
  /// other subdomains must have the same row. The caller may add hints to the result.
  Subdomain &add(const Subdomain &subdomain, const std::vector<Combination> &rows);

  /// Gives up the subdomains that were added.
  std::vector<Subdomain> take_subdomains() { return std::move(restricted); }
  std::size_t local_size() const { return n_columns; }

  /// result := P^T rhs, for local right-hand sides.
  void restrict_rhs(const double *rhs, double *result) const;
  /// solution += P correction, for local solutions.
  void add_correction(const double *correction, double *solution) const;

private:
  struct Entry
  {
    std::size_t row, column;
    double value;
  };

  std::vector<Subdomain> restricted;
  std::vector<Entry> entries;
  std::size_t n_rows = 0, n_columns = 0;
};
} // namespace tessera
