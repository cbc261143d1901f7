#pragma once

#include "tessera/support/dense/lanes.h"

namespace tessera::dense
{
/// The kernels work on tiles of 8 x 8 entries. Matrices are column-major, aligned to 64 bytes and
/// padded with zeros to whole tiles; vectors are padded likewise but need no alignment.
constexpr std::size_t tile = 8;

/// How many entries ahead a stream is requested from memory.
constexpr std::size_t lookahead = 512;

/// How a Cholesky factorization treats a semidefinite matrix. A pivot that is not above
/// `tolerance * magnitude[j]` is replaced by `magnitude[j]`,
/// or by more if it is far below zero. This gives a generalized inverse, and leaves Schur
/// complements as they are.
struct PivotRule
{
  const double *magnitude;
  double tolerance;
  /// Receives each pivot as it was before any replacement.
  double *pivots;
};

/// The work of a matrix on a vector, whose entries are doubles or Lanes.
template <typename Number>
struct VectorKernels
{
  /// With a packed factor [L11; L21]: x1 := L11^-1 x1, then x2 -= L21 x1.
  void (*forward)(std::size_t n, std::size_t k, const double *packed, Number *x);

  /// The transpose of `forward`: x1 := L11^-T (x1 - L21^T x2). @p end is the end of the stream.
  void (*backward)(std::size_t n, std::size_t k, const double *end, Number *x);

  /// y := L L^T x for a packed factor that has zeros above its diagonal, in one pass over it.
  void (*factored_product)(std::size_t n, std::size_t k, const double *packed, const Number *x,
                           Number *y);

  /// y := A x for a symmetric matrix whose n columns are packed.
  void (*symmetric_product)(std::size_t n, const double *packed, const Number *x, Number *y);

  /// y := A x or A^T x for a matrix with padded m rows and n columns.
  void (*product)(std::size_t m, std::size_t n, const double *a, std::size_t lda, bool transposed,
                  const Number *x, Number *y);
};

/// The dense operations on which set-up and iteration spend their time, for one instruction set.
/// Most matrices here have 20 to 500 rows, where a BLAS call costs more than its arithmetic.
struct Kernels : VectorKernels<double>, VectorKernels<Lanes>
{
  const char *name;

  /// C += alpha A B for padded m and n, where B(p, j) is b[p * b_row + j * b_column].
  void (*multiply)(std::size_t m, std::size_t n, std::size_t k, double alpha, const double *a,
                   std::size_t lda, const double *b, std::size_t b_row, std::size_t b_column,
                   double *c, std::size_t ldc);

  /// C -= A B as above, for any sizes and alignment. Meant for small k.
  void (*subtract_thin)(std::size_t m, std::size_t n, std::size_t k, const double *a,
                        std::size_t lda, const double *b, std::size_t b_row, std::size_t b_column,
                        double *c, std::size_t ldc);

  /// Eliminates the first k unknowns of the lower triangle of a matrix with padded size n. The
  /// first k columns receive the Cholesky factor, the rest the Schur complement.
  void (*cholesky)(std::size_t n, std::size_t k, double *a, std::size_t lda, PivotRule rule);

  /// X := X L^-T for X with padded m rows and L of size k.
  void (*divide)(std::size_t m, std::size_t k, const double *l, std::size_t ldl, double *x,
                 std::size_t ldx);

  /// X := X L^-1, likewise. Columns of X from k on are left alone, and must be zero up to a whole
  /// tile.
  void (*divide_transposed)(std::size_t m, std::size_t k, const double *l, std::size_t ldl,
                            double *x, std::size_t ldx);

  /// Zeroes the tiles on and below the diagonal.
  void (*clear_lower)(std::size_t n, double *a, std::size_t lda);

  /// Copies the tiles on and below the diagonal of the first k columns into one stream.
  void (*pack)(std::size_t n, std::size_t k, const double *a, std::size_t lda, double *packed);

  /// Adds the lower triangle of an n x n matrix to the rows and columns @p position (increasing)
  /// of another. `run[i]` counts the consecutive positions from the i-th on.
  void (*extend_add)(std::size_t n, const double *a, std::size_t lda, const unsigned *position,
                     const unsigned *run, double *c, std::size_t ldc);
};

extern const Kernels portable_kernels;
extern const Kernels avx2_kernels;
extern const Kernels avx512_kernels;
} // namespace tessera::dense
