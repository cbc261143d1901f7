#pragma once

#include "tessera/algebra/block.h"

#include <mpi.h>

#include <cstdint>
#include <functional>
#include <vector>

namespace tessera
{
/// Makes a preconditioner M fit for a singular matrix A. A factorization ends with pivots that are
/// rounding errors, so M amplifies the kernel by 1e16, and conjugate gradients stall on the
/// rounding errors of the residual. This finds the amplified vectors Z, and applies
///
///     P M P^T + Z Z^T,   with P = I - Z Z^T D and Z^T D Z = I,
///
/// where D is the diagonal of A. That is still positive definite. All functions are collective.
class Deflation
{
public:
  /// Replaces this rank's entries of a vector by those of a product.
  using Operator = std::function<void(std::vector<double> &)>;
  /// The same for several vectors.
  using BlockOperator = std::function<void(const Block &)>;

  /// @p first is the number of this rank's first row.
  Deflation(MPI_Comm communicator, std::uint64_t first, std::vector<double> diagonal,
            const Operator &matrix, BlockOperator preconditioner);

  /// Whether the kernel has too many vectors to keep, as that of the curl has. Then P = I.
  bool has_failed() const { return is_kernel_too_large; }

  void apply(const Block &vectors) const;
  std::size_t memory() const { return (kernel.size() + 1) * diagonal.size() * sizeof(double); }

private:
  /// Z^T x, or Z^T D x.
  std::vector<double> coefficients(const double *x, bool weighted) const;

  MPI_Comm communicator;
  std::vector<double> diagonal;
  BlockOperator preconditioner;
  std::vector<std::vector<double>> kernel;
  bool is_kernel_too_large = false;
};
} // namespace tessera
