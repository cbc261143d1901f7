#pragma once

#include "tessera/substructuring/coarse/aggregates.h"
#include "tessera/support/parallel/communication.h"

namespace tessera::substructuring
{
/// A sum A of subdomain matrices in dense blocks, scaled to L^-1 A L^-T, where L L^T is its block
/// diagonal. Vectors are numbered by the keys.
///
/// A rank stores what its subdomains contribute, also to rows that it does not own. Each thread has
/// a stretch of the rows. A block inside a stretch is stored once, and one between two in both.
class BlockMatrix
{
public:
  /// Collective. @p blocks holds the blocks' keys. Throws parallel::SharedFailure if a diagonal
  /// block is not positive definite.
  BlockMatrix(MPI_Comm communicator, const parallel::Ranges &blocks,
              const std::vector<Subdomain> &subdomains, const Aggregates &aggregates);

  /// A vector has this many owned entries, and room for copies up to `size()`.
  std::size_t n_owned() const { return halo.n_owned(); }
  std::size_t size() const { return halo.size(); }

  /// Collective. y -= L^-1 A L^-T x.
  void subtract_product(double *x, double *y) const;

  /// x := L^-1 x.
  void scale_rhs(double *x) const;
  /// x := L^-T x.
  void unscale_solution(double *x) const;
  /// L^T times the vector of ones.
  const std::vector<double> &scaled_ones() const { return ones; }

private:
  struct Stretch
  {
    unsigned begin, end;
    bool has(std::uint64_t row) const { return begin <= row && row < end; }
    /// Whether this stretch stores a block off the diagonal.
    bool stores(std::uint64_t row, std::uint64_t column) const
    {
      return has(row) && (column < row || !has(column));
    }
  };

  /// The blocks beside the diagonal, transposed and stacked, with padded columns.
  struct Row
  {
    std::vector<unsigned> columns;
    double *values = nullptr;
  };

  /// For one subdomain, the row of each of its blocks.
  using RowNumbers = const std::uint64_t *;

  std::size_t stride(const Row &row) const { return dense::padded(row.columns.size() * n); }
  void add_pattern(Stretch stretch, const SparseMatrix &constants, RowNumbers row_of);
  void add_values(Stretch stretch, const Subdomain &subdomain,
                  const std::vector<unsigned> &block_of, RowNumbers row_of);
  /// Runs an exchange of the halo on each column of the diagonal blocks.
  template <typename Exchange>
  void exchange_diagonal(Exchange exchange);
  void factor_diagonal(std::size_t row);
  void scale(std::size_t row);

  std::size_t n;
  parallel::Halo halo;
  std::vector<Stretch> stretches;
  std::vector<Row> rows;
  dense::Arena arena;
  /// For each row, its block of A with each entry on either side of the diagonal, and then that of
  /// L^-1.
  double *diagonal = nullptr;
  std::vector<double> ones;
};
} // namespace tessera::substructuring
