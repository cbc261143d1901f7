#pragma once

#include "tessera/algebra/lanczos.h"
#include "tessera/multilevel/blocks/block_matrix.h"
#include "tessera/multilevel/blocks/smoothing.h"

namespace tessera::multilevel
{
/// A smoother for Cycle: a Chebyshev polynomial of the fourth kind in a matrix that is scaled by
/// its blocks. The degree is high enough to damp the functions with mean zero in each block. All
/// functions but memory() are collective.
class BlockChebyshev
{
public:
  /// The solution is `size` times the sum of `solution` and of `constants`.
  struct Iterate
  {
    BlockMatrix::Scaled solution, residual, step;
    /// After start(), the sums of the right-hand side over the blocks.
    BlockMatrix::Constants constants;
    double size = 1;
  };

  /// @p matrix must outlive this object.
  BlockChebyshev(const BlockMatrix &matrix, const Smoothing &smoothing);

  Iterate &start(const double *rhs) const;
  void finish(Iterate &iterate, double *solution) const;

  /// The factor by which smoothing lowers the energy of a function that is constant in each block.
  double energy_reduction(BlockMatrix::Constants constants) const;
  std::size_t memory() const;

private:
  struct Couplings;

  /// Runs Lanczos's method on the scaled matrix, or on its part beside the means. @p is_enough sees
  /// the number of steps and the eigenvalues so far.
  EigenvalueRange
  estimate_eigenvalues(bool with_means,
                       const std::function<bool(unsigned, EigenvalueRange)> &is_enough) const;
  double dot(const BlockMatrix::Scaled &a, const BlockMatrix::Scaled &b) const;
  /// Corrects `solution` for `residual`. The couplings of the last correction, which is left in
  /// `step`, are still to be subtracted from `residual`.
  void smooth(Iterate &iterate) const;

  const BlockMatrix &matrix;
  std::size_t n_blocks;
  double largest_eigenvalue = 1;
  unsigned degree = 0;
  mutable Iterate vectors;
};
} // namespace tessera::multilevel
