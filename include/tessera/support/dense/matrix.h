#pragma once

#include "tessera/support/dense/kernels.h"
#include "tessera/support/dense/storage.h"

#include <cassert>
#include <vector>

namespace tessera::parallel
{
class Buffer;
}

namespace tessera::dense
{
constexpr std::size_t padded(std::size_t n)
{
  return (n + tile - 1) / tile * tile;
}

/// The column stride for @p rows rows. It avoids multiples of 512 bytes, which would map all
/// columns to a few cache sets.
constexpr std::size_t stride_for(std::size_t rows)
{
  return padded(rows) + (rows > 0 && padded(rows) % 64 == 0 ? tile : 0);
}

/// The number of entries that Kernels::pack writes for k columns of an n x n matrix.
constexpr std::size_t packed_size(std::size_t n, std::size_t k)
{
  const std::size_t whole = k / tile * tile;
  return k * padded(n) - whole * (whole + tile) / 2 + whole * tile - (k - whole) * whole;
}

/// What Kernels::extend_add takes as `run` for these positions.
std::vector<unsigned> runs_of(const std::vector<unsigned> &position);

/// The kernel sets that this processor can run, from the portable one to the fastest.
std::vector<const Kernels *> available_kernels();
const Kernels &kernels();

template <typename Number>
const VectorKernels<Number> &vector_kernels()
{
  return kernels();
}

/// A dense matrix in the kernels' layout.
class Matrix
{
public:
  Matrix() = default;
  Matrix(std::size_t rows, std::size_t columns) { reset(rows, columns); }
  static Matrix identity(std::size_t n);

  /// Resizes and fills with zeros, keeping the storage.
  void reset(std::size_t rows, std::size_t columns);

  /// Resizes to n x n and zeroes only the tiles on and below the diagonal; the others must not be
  /// read.
  void resize_lower(std::size_t n);

  std::size_t rows() const { return n_rows; }
  std::size_t columns() const { return n_columns; }
  std::size_t stride() const { return column_stride; }
  bool empty() const { return values.empty(); }

  double *column(std::size_t j) { return values.data() + j * column_stride; }
  const double *column(std::size_t j) const { return values.data() + j * column_stride; }
  double &operator()(std::size_t i, std::size_t j) { return column(j)[checked(i, j)]; }
  double operator()(std::size_t i, std::size_t j) const { return column(j)[checked(i, j)]; }

  void add(double factor, const Matrix &other);
  void scale(double factor);
  /// Copies the lower triangle to the upper one.
  void mirror();
  /// Swaps two rows and columns of a symmetric matrix that is held in the lower triangle.
  void swap_in_lower(std::size_t first, std::size_t second);
  /// Replaces the matrix by its symmetric part.
  void symmetrize();

  Matrix transposed() const;
  Matrix block(std::size_t row, std::size_t column, std::size_t rows, std::size_t columns) const;

  /// For a square matrix.
  void write(parallel::Buffer &buffer) const;
  void read(parallel::Buffer &buffer);

private:
  std::size_t checked(std::size_t i, [[maybe_unused]] std::size_t j) const
  {
    assert(i < n_rows && j < n_columns);
    return i;
  }

  std::size_t n_rows = 0, n_columns = 0, column_stride = 0;
  AlignedVector values;
};

/// A B.
Matrix operator*(const Matrix &a, const Matrix &b);
/// C += alpha A B^T.
void add_outer(Matrix &c, double alpha, const Matrix &a, const Matrix &b);
/// A B^T.
Matrix outer(const Matrix &a, const Matrix &b);

/// Eliminates the first @p k unknowns from the lower triangle of @p a; see Kernels::cholesky and
/// PivotRule. Returns the pivots.
std::vector<double> eliminate(Matrix &a, std::size_t k, const double *magnitude, double tolerance);

/// The lower triangular L with L L^T = A for a positive definite A.
Matrix cholesky(Matrix a);
/// Zeroes the entries above the diagonal.
void keep_lower_triangle(Matrix &a);
/// X L^-T for a lower triangular L.
Matrix divide(Matrix x, const Matrix &l);
/// X := X A^-1, from the lower triangle of @p a, which is overwritten. Returns false, and leaves X
/// as it is, unless every pivot keeps more than 1e-10 of its diagonal entry.
bool divide_by_definite(Matrix &x, Matrix &a);
/// The inverse of a general matrix, through LAPACK.
Matrix inverse(Matrix a);

struct Eigenpairs
{
  std::vector<double> values;
  /// Orthonormal columns.
  Matrix vectors;
};

/// The eigenpairs of a symmetric matrix below @p bound, and at least the @p at_least smallest, in
/// any order.
Eigenpairs eigenpairs_below(Matrix a, double bound, std::size_t at_least = 0);

/// The eigenvalues of a symmetric matrix, in increasing order.
std::vector<double> eigenvalues(Matrix a);
/// The same for A B, where both are symmetric and B is positive definite.
std::vector<double> eigenvalues_of_product(Matrix a, Matrix b);
/// The same for a tridiagonal matrix.
std::vector<double> eigenvalues(std::vector<double> diagonal, std::vector<double> off_diagonal);
} // namespace tessera::dense
