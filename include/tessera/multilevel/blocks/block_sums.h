#pragma once

#include "tessera/algebra/subdomain.h"
#include "tessera/support/parallel/communication.h"

namespace tessera::multilevel
{
/// Collective. What the other ranks' subdomains add to this rank's rows, as one more subdomain. A
/// key's block is its quotient by @p n.
Subdomain import_rows(MPI_Comm communicator, const parallel::Ranges &blocks, std::size_t n,
                      const std::vector<Subdomain> &subdomains);

/// Sums subdomain matrices into dense blocks of size n, in the block rows from `begin` to before
/// `end`. Of two blocks that mirror each other there, it keeps the lower.
class BlockSums
{
public:
  BlockSums(std::size_t n, unsigned begin, unsigned end)
      : n(n), begin(begin), end(end), last_of_row(end - begin, none),
        diagonals(n * n * (end - begin))
  {
  }

  /// @p block_of has the block of each of the subdomain's unknowns.
  void add(const Subdomain &subdomain, const std::uint64_t *block_of);

  /// Completes the diagonal blocks, after the last add().
  void finish();

  const double *diagonal(unsigned row) const { return &diagonals[(row - begin) * n * n]; }
  std::size_t n_blocks() const { return links.size(); }
  /// Calls `visit(column, block)` for the other blocks of a row, which are column-major.
  template <typename Visitor>
  void for_each_block(unsigned row, Visitor visit) const
  {
    for (unsigned b = last_of_row[row - begin]; b != none; b = links[b].previous)
      visit(links[b].column, links[b].values);
  }

private:
  static constexpr unsigned none = ~0U;
  struct Link
  {
    unsigned column, previous;
    double *values;
  };

  bool has(std::uint64_t row) const { return begin <= row && row < end; }
  /// Null if the block is not kept.
  double *find(unsigned row, unsigned column);

  std::size_t n;
  unsigned begin, end;
  std::vector<unsigned> last_of_row;
  std::vector<Link> links;
  std::vector<double> diagonals;
  dense::Arena arena;
};
} // namespace tessera::multilevel
