#pragma once

#include "tessera/substructuring/subdomain.h"

namespace tessera
{
/// One rank's cell matrices, until they are grouped into subdomains.
class CellStore
{
public:
  /// @p matrix is dense and symmetric, with a row for each key.
  void add(const std::vector<substructuring::Key> &keys, const dense::Matrix &matrix);

  /// Partitions the cells with METIS and sums each part's matrices. The ids start at 0. With
  /// @p cells_per_subdomain 0, a subdomain has a few hundred unknowns.
  std::vector<substructuring::Subdomain> make_subdomains(unsigned cells_per_subdomain) const;

private:
  std::size_t n_cells() const { return first_unknown.size() - 1; }
  std::vector<int> partition(unsigned cells_per_subdomain) const;

  substructuring::KeyMap keys;
  /// Each cell's unknowns as numbers in `keys`, and its lower triangle row by row.
  std::vector<unsigned> unknowns;
  std::vector<double> values;
  std::vector<std::size_t> first_unknown{0}, first_value{0};
};
} // namespace tessera
