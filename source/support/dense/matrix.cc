#include "tessera/support/dense/matrix.h"

#include "tessera/support/parallel/communication.h"

#include <algorithm>
#include <cassert>

namespace tessera::dense
{
std::vector<unsigned> runs_of(const std::vector<unsigned> &position)
{
  std::vector<unsigned> run(position.size(), 1);
  for (std::size_t r = position.size(); r-- > 1;)
    if (position[r - 1] + 1 == position[r])
      run[r - 1] += run[r];
  return run;
}

std::vector<const Kernels *> available_kernels()
{
  std::vector<const Kernels *> sets{&portable_kernels};
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    sets.push_back(&avx2_kernels);
  if (__builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq"))
    sets.push_back(&avx512_kernels);
#endif
  return sets;
}

const Kernels &kernels()
{
  static const Kernels &fastest = *available_kernels().back();
  return fastest;
}

Matrix Matrix::identity(std::size_t n)
{
  Matrix result(n, n);
  for (std::size_t i = 0; i < n; ++i)
    result(i, i) = 1;
  return result;
}

void Matrix::reset(std::size_t rows, std::size_t columns)
{
  n_rows = rows;
  n_columns = columns;
  column_stride = stride_for(rows);
  values.clear();
  values.resize(column_stride * padded(columns));
}

void Matrix::resize_lower(std::size_t n)
{
  n_rows = n_columns = n;
  column_stride = stride_for(n);
  values.resize(std::max(values.size(), column_stride * padded(n)));
  kernels().clear_lower(padded(n), values.data(), column_stride);
}

void Matrix::add(double factor, const Matrix &other)
{
  assert(other.n_rows == n_rows && other.n_columns == n_columns);
  for (std::size_t i = 0; i < column_stride * n_columns; ++i)
    values[i] += factor * other.values[i];
}

void Matrix::scale(double factor)
{
  for (double &value : values)
    value *= factor;
}

void Matrix::mirror()
{
  for (std::size_t first = 0; first < n_rows; first += tile)
    for (std::size_t i = first + 1; i < n_rows; ++i)
      for (std::size_t j = first; j < std::min(i, first + tile); ++j)
        (*this)(j, i) = (*this)(i, j);
}

void Matrix::swap_in_lower(std::size_t first, std::size_t second)
{
  assert(first < n_rows && second < n_rows);
  if (first == second)
    return;
  const auto [i, j] = std::minmax(first, second);
  Matrix &a = *this;
  std::swap(a(i, i), a(j, j));
  for (std::size_t k = 0; k < j; ++k)
    if (k != i)
      std::swap(k < i ? a(i, k) : a(k, i), a(j, k));
  std::swap_ranges(column(i) + j + 1, column(i) + n_rows, column(j) + j + 1);
}

void Matrix::symmetrize()
{
  for (std::size_t j = 0; j < n_rows; ++j)
    for (std::size_t i = j + 1; i < n_rows; ++i)
      (*this)(j, i) = (*this)(i, j) = ((*this)(i, j) + (*this)(j, i)) / 2;
}

Matrix Matrix::transposed() const
{
  Matrix result(n_columns, n_rows);
  for (std::size_t j = 0; j < n_columns; ++j)
    for (std::size_t i = 0; i < n_rows; ++i)
      result(j, i) = (*this)(i, j);
  return result;
}

Matrix Matrix::block(std::size_t row, std::size_t column, std::size_t rows,
                     std::size_t columns) const
{
  assert(row + rows <= n_rows && column + columns <= n_columns);
  Matrix result(rows, columns);
  for (std::size_t j = 0; j < columns; ++j)
    std::copy_n(this->column(column + j) + row, rows, result.column(j));
  return result;
}

void Matrix::write(parallel::Buffer &buffer) const
{
  assert(n_rows == n_columns);
  buffer.write(n_rows);
  for (std::size_t j = 0; j < n_rows; ++j)
    buffer.write(column(j), n_rows);
}

void Matrix::read(parallel::Buffer &buffer)
{
  const auto n = buffer.read<std::size_t>();
  reset(n, n);
  for (std::size_t j = 0; j < n; ++j)
    buffer.read(column(j), n);
}

Matrix operator*(const Matrix &a, const Matrix &b)
{
  assert(a.columns() == b.rows());
  Matrix c(a.rows(), b.columns());
  kernels().multiply(padded(c.rows()), padded(c.columns()), a.columns(), 1, a.column(0), a.stride(),
                     b.column(0), 1, b.stride(), c.column(0), c.stride());
  return c;
}

void add_outer(Matrix &c, double alpha, const Matrix &a, const Matrix &b)
{
  assert(c.rows() == a.rows() && c.columns() == b.rows() && a.columns() == b.columns());
  kernels().multiply(padded(c.rows()), padded(c.columns()), a.columns(), alpha, a.column(0),
                     a.stride(), b.column(0), b.stride(), 1, c.column(0), c.stride());
}

Matrix outer(const Matrix &a, const Matrix &b)
{
  Matrix c(a.rows(), b.rows());
  add_outer(c, 1, a, b);
  return c;
}

std::vector<double> eliminate(Matrix &a, std::size_t k, const double *magnitude, double tolerance)
{
  assert(a.rows() == a.columns() && k <= a.rows());
  std::vector<double> pivots(k);
  kernels().cholesky(padded(a.rows()), k, a.column(0), a.stride(),
                     {magnitude, tolerance, pivots.data()});
  return pivots;
}

void keep_lower_triangle(Matrix &a)
{
  for (std::size_t j = 1; j < a.columns(); ++j)
    std::fill_n(a.column(j), j, 0.0);
}

Matrix cholesky(Matrix a)
{
  std::vector<double> diagonal(a.rows());
  for (std::size_t i = 0; i < a.rows(); ++i)
    diagonal[i] = a(i, i);
  eliminate(a, a.rows(), diagonal.data(), 1e-16);
  keep_lower_triangle(a);
  return a;
}

Matrix divide(Matrix x, const Matrix &l)
{
  assert(l.rows() == l.columns() && x.columns() == l.rows());
  kernels().divide(padded(x.rows()), l.rows(), l.column(0), l.stride(), x.column(0), x.stride());
  return x;
}

bool divide_by_definite(Matrix &x, Matrix &a)
{
  constexpr double tolerance = 1e-10;
  const std::size_t n = a.rows();
  assert(a.columns() == n && x.columns() == n);
  std::vector<double> diagonal(n);
  for (std::size_t i = 0; i < n; ++i)
    diagonal[i] = a(i, i);
  const std::vector<double> pivots = eliminate(a, n, diagonal.data(), tolerance);
  for (std::size_t i = 0; i < n; ++i)
    if (!(pivots[i] > tolerance * std::abs(diagonal[i])))
      return false;
  for (const auto kernel : {kernels().divide, kernels().divide_transposed})
    kernel(padded(x.rows()), n, a.column(0), a.stride(), x.column(0), x.stride());
  return true;
}
} // namespace tessera::dense
