#pragma once

#include "tessera/algebra/subdomain_system.h"
#include "tessera/multilevel/blocks/block_sums.h"

namespace tessera::multilevel
{
/// A sum A of subdomain matrices in dense blocks of single precision, scaled to T^T A T. The
/// block diagonal T turns that of A into the identity, and its first column in each block is a
/// multiple of the near-null vector z.
///
/// *Scaled* vectors are padded in each block, and have room for other ranks' blocks. Vectors of
/// *constants* have one number for each block, and the same room. P multiplies z in each block by
/// that number. Products with P are taken from differences, which conserves mass: A P c may lie far
/// below the rounding errors of A times c.
///
/// Each thread has a chunk of consecutive rows. A block inside a chunk is stored once, and one
/// between two chunks in both. All functions but for_each_coupling() and the accessors are
/// collective.
class BlockMatrix
{
public:
  using Scaled = std::vector<float, dense::AlignedAllocator<float>>;
  using Constants = std::vector<double>;

  /// The blocks are the system's cells. @p near_null and
  /// @p row_sums have this rank's entries of z and of A z; the first entry of z in a block must not
  /// be zero. Throws parallel::SharedFailure if a diagonal block is not positive definite.
  BlockMatrix(const SubdomainSystem &system, const std::vector<double> &near_null,
              const std::vector<double> &row_sums);

  MPI_Comm communicator() const { return comm; }
  /// The numbers of the blocks, and the unknowns in each.
  const parallel::Ranges &range() const { return block_range; }
  std::size_t block_size() const { return n; }
  /// Of the constants.
  const parallel::Halo &halo() const { return block_halo; }
  Scaled create_scaled() const { return Scaled(block_halo.size() * m); }
  /// The entries of a scaled vector for each block.
  std::size_t padded_size() const { return m; }

  std::size_t memory() const;

  /// y -= (T^T A T - I) x.
  void subtract_couplings(Scaled &x, Scaled &y) const;
  /// y -= T^T A P c. Returns c . P^T A P c.
  double subtract_product(Constants &c, Scaled &y) const;
  /// sums -= P^T A T x.
  void subtract_sums(Scaled &x, Constants &sums) const;

  /// y := T^T r / size and sums := P^T r / size. Returns the size, which keeps y in the range of a
  /// float.
  double scale_rhs(const double *r, Scaled &y, Constants &sums) const;
  /// u := size (T x + P c).
  void unscale_solution(const Scaled &x, const Constants &c, double size, double *u) const;

  /// The diagonal of P^T A P, and its row sums.
  double diagonal(std::size_t row) const { return roots[row] * roots[row]; }
  double row_sum(std::size_t row) const { return roots[row] * scaled_row_sums[row * n]; }
  /// Calls `visit(row, column, entry)` for the other entries of P^T A P in this rank's rows.
  template <typename Visitor>
  void for_each_coupling(Visitor visit) const
  {
    for (const Chunk &chunk : chunks)
      chunk.for_each_block(m,
                           [&](unsigned r, unsigned c, const float *block)
                           {
                             visit(r, c, roots[r] * roots[c] * block[0]);
                             if (chunk.has(c))
                               visit(c, r, roots[r] * roots[c] * block[0]);
                           });
  }

private:
  struct Chunk
  {
    bool has(std::uint64_t row) const { return begin <= row && row < end; }
    /// Calls `visit(row, column, block)`; a block has @p m columns of that many entries.
    template <typename Size, typename Visitor>
    void for_each_block(Size m, Visitor visit) const
    {
      const float *block = values.data();
      for (const auto &[row, column] : places)
      {
        // Without asking for the memory 2 KB ahead, products took twice as long.
        for (std::size_t i = 0; i < m * m; i += 64 / sizeof(float))
          __builtin_prefetch(block + i + 2048 / sizeof(float));
        visit(row, column, block);
        block += m * m;
      }
    }

    unsigned begin, end;
    /// Row by row.
    std::vector<std::pair<unsigned, unsigned>> places = {};
    Scaled values = {};
  };

  void set_basis(std::size_t row, const double *block, const double *near_null,
                 const double *row_sums);
  void store_scaled(const BlockSums &sums, Chunk &chunk) const;

  MPI_Comm comm;
  parallel::Ranges block_range;
  /// The size of a block, and the same padded.
  std::size_t n, m;
  parallel::Halo block_halo, scaled_halo;
  std::vector<Chunk> chunks;
  /// For each block: T column by column, z over the first column of T, and T^T A z.
  std::vector<double> bases, roots, scaled_row_sums;
};
} // namespace tessera::multilevel
