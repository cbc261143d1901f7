// Compares the kernels of every instruction set that this processor has with plain loops.

#include "support/checks.h"
#include "tessera/substructuring/constraints/class_algebra.h"
#include "tessera/support/dense/matrix.h"

#include <cmath>
#include <map>
#include <random>

using namespace tessera::dense;
using namespace tessera::testing;

namespace
{
std::mt19937 engine(1);
std::map<std::string, double> errors;

Matrix random_matrix(std::size_t rows, std::size_t columns)
{
  Matrix a(rows, columns);
  for (std::size_t j = 0; j < columns; ++j)
    for (std::size_t i = 0; i < rows; ++i)
      a(i, j) = static_cast<double>(engine() % 2001) / 1000 - 1;
  return a;
}

Matrix plain_product(const Matrix &a, const Matrix &b)
{
  Matrix c(a.rows(), b.columns());
  for (std::size_t j = 0; j < c.columns(); ++j)
    for (std::size_t p = 0; p < a.columns(); ++p)
      for (std::size_t i = 0; i < c.rows(); ++i)
        c(i, j) += a(i, p) * b(p, j);
  return c;
}

void compare(const std::string &kernel, const Matrix &a, const Matrix &b, bool lower_only = false)
{
  double &error = errors[kernel];
  for (std::size_t j = 0; j < a.columns(); ++j)
    for (std::size_t i = lower_only ? j : 0; i < a.rows(); ++i)
      if (const double difference = std::abs(a(i, j) - b(i, j)); !(difference <= error))
        error = std::isnan(difference) ? 1 : difference;
}

/// The identity with the first k columns of a random lower triangle.
Matrix random_factor(std::size_t n, std::size_t k)
{
  Matrix l = random_matrix(n, n);
  for (std::size_t j = 0; j < n; ++j)
    for (std::size_t i = 0; i < n; ++i)
      l(i, j) = j >= k || i < j ? double(i == j) : (i == j ? 2 + l(i, j) : l(i, j) / std::sqrt(n));
  return l;
}

/// Calls `work(vector kernels, x, y)` on each column of @p x and @p y, and then on all as Lanes.
/// Both times, @p y must become @p expected.
template <typename Work>
void test_on_vectors(const std::string &name, const Kernels &kernels, const Matrix &x,
                     const Matrix &y, const Matrix &expected, Work work)
{
  Matrix result = y;
  for (std::size_t l = 0; l < Lanes::size; ++l)
    work(static_cast<const VectorKernels<double> &>(kernels), x.column(l), result.column(l));
  compare(name, result, expected);

  const auto in_lanes = [](const Matrix &a)
  {
    std::vector<Lanes> lanes(padded(a.rows()));
    for (std::size_t i = 0; i < a.rows(); ++i)
      for (std::size_t l = 0; l < Lanes::size; ++l)
        lanes[i].values[l] = a(i, l);
    return lanes;
  };
  std::vector<Lanes> lanes = in_lanes(y);
  work(static_cast<const VectorKernels<Lanes> &>(kernels), in_lanes(x).data(), lanes.data());
  for (std::size_t i = 0; i < y.rows(); ++i)
    for (std::size_t l = 0; l < Lanes::size; ++l)
      result(i, l) = lanes[i].values[l];
  compare(name, result, expected);
}

void test_products(const Kernels &kernels, std::size_t n, std::size_t k)
{
  const Matrix a = random_matrix(n, k);
  const Matrix b = random_matrix(k, 11);
  Matrix c(n, 11);
  kernels.multiply(padded(n), padded(11), k, 1, a.column(0), a.stride(), b.column(0), 1, b.stride(),
                   c.column(0), c.stride());
  compare("multiply", c, plain_product(a, b));
  kernels.subtract_thin(n, 11, k, a.column(0), a.stride(), b.column(0), 1, b.stride(), c.column(0),
                        c.stride());
  compare("subtract_thin", c, Matrix(n, 11));

  for (const bool transposed : {false, true})
  {
    const Matrix x = random_matrix(transposed ? n : k, Lanes::size);
    const Matrix y = plain_product(transposed ? a.transposed() : a, x);
    test_on_vectors("product", kernels, x, random_matrix(y.rows(), Lanes::size), y,
                    [&](const auto &on, const auto *in, auto *out)
                    { on.product(padded(n), k, a.column(0), a.stride(), transposed, in, out); });
  }
}

void test_factorization(const Kernels &kernels, std::size_t n, std::size_t k)
{
  // The Schur complement of L L^T is the identity, so elimination gives L back.
  const Matrix l = random_factor(n, k);
  const Matrix symmetric = plain_product(l, l.transposed());
  Matrix a = symmetric;
  const std::vector<double> magnitudes(n, 1.0);
  std::vector<double> pivots(n);
  kernels.cholesky(padded(n), k, a.column(0), a.stride(),
                   {magnitudes.data(), 1e-14, pivots.data()});
  compare("cholesky", a, l, true);

  AlignedVector packed(packed_size(n, k));
  kernels.pack(padded(n), k, a.column(0), a.stride(), packed.data());
  const Matrix x = random_matrix(n, Lanes::size);
  test_on_vectors("forward", kernels, x, plain_product(l, x), x,
                  [&](const auto &on, const auto *, auto *y)
                  { on.forward(padded(n), k, packed.data(), y); });
  test_on_vectors("backward", kernels, x, plain_product(l.transposed(), x), x,
                  [&](const auto &on, const auto *, auto *y)
                  { on.backward(padded(n), k, packed.data() + packed.size(), y); });

  kernels.pack(padded(n), k, l.column(0), l.stride(), packed.data());
  const Matrix columns = l.block(0, 0, n, k);
  test_on_vectors("factored_product", kernels, x, x,
                  plain_product(columns, plain_product(columns.transposed(), x)),
                  [&](const auto &on, const auto *in, auto *out)
                  { on.factored_product(padded(n), k, packed.data(), in, out); });

  Matrix lower = symmetric;
  keep_lower_triangle(lower);
  packed.resize(packed_size(n, padded(n)));
  kernels.pack(padded(n), padded(n), lower.column(0), lower.stride(), packed.data());
  test_on_vectors("symmetric_product", kernels, x, x, plain_product(symmetric, x),
                  [&](const auto &on, const auto *in, auto *out)
                  { on.symmetric_product(padded(n), packed.data(), in, out); });

  const Matrix rows = random_matrix(13, k);
  Matrix product = plain_product(rows, l.block(0, 0, k, k).transposed());
  kernels.divide(padded(13), k, a.column(0), a.stride(), product.column(0), product.stride());
  compare("divide", product, rows);
  product = plain_product(rows, l.block(0, 0, k, k));
  kernels.divide_transposed(padded(13), k, a.column(0), a.stride(), product.column(0),
                            product.stride());
  compare("divide_transposed", product, rows);
}

void test_extend_add(const Kernels &kernels, std::size_t n)
{
  std::vector<unsigned> position(n);
  for (std::size_t i = 1; i < n; ++i)
    position[i] = position[i - 1] + (engine() % 6 == 0 ? 2 : 1);
  const std::vector<unsigned> run = runs_of(position);
  const Matrix a = random_matrix(n, n);
  Matrix c = random_matrix(2 * n, 2 * n);
  Matrix expected = c;
  for (std::size_t j = 0; j < n; ++j)
    for (std::size_t i = j; i < n; ++i)
      expected(position[i], position[j]) += a(i, j);
  kernels.extend_add(n, a.column(0), a.stride(), position.data(), run.data(), c.column(0),
                     c.stride());
  compare("extend_add", c, expected);
}

/// The Laplacian of two separate edges has the pivots 1, 0, 1, 0.
void test_zero_pivots(const Kernels &kernels)
{
  Matrix a = Matrix::identity(4);
  a(1, 0) = a(3, 2) = -1;
  Matrix expected = a;
  expected(1, 1) = expected(3, 3) = 3;
  const std::vector<double> magnitudes(4, 9.0);
  Matrix pivots(4, 1);
  kernels.cholesky(tile, 4, a.column(0), a.stride(), {magnitudes.data(), 1e-14, pivots.column(0)});
  compare("cholesky with zero pivots", a, expected, true);
  Matrix expected_pivots(4, 1);
  expected_pivots(0, 0) = expected_pivots(2, 0) = 1;
  compare("cholesky with zero pivots", pivots, expected_pivots);
}

bool has_growth = false;

/// Rounding can leave a negative matrix behind small pivots. Its entries must not grow.
void test_negative_pivots(const Kernels &kernels)
{
  constexpr std::size_t n = 64;
  Matrix a(n, n);
  for (std::size_t j = 0; j < n; ++j)
    std::fill_n(a.column(j), n, -10.0);
  const std::vector<double> magnitudes(n, 1.0);
  std::vector<double> pivots(n);
  kernels.cholesky(n, n, a.column(0), a.stride(), {magnitudes.data(), 1e-14, pivots.data()});
  has_growth = has_growth || !(pivots.back() > -10.01);
}

/// Two matrices of rounding errors that nearly cancel.
double parallel_sum_of_noise()
{
  Matrix a = Matrix::identity(1);
  Matrix b = a;
  a.scale(1e-9);
  b.scale(-1e-9 + 1e-13);
  return tessera::substructuring::parallel_sum(a, b, {1.0})(0, 0);
}
} // namespace

int main()
{
  for (const Kernels *kernels : available_kernels())
  {
    for (const std::size_t n : {1, 2, 7, 8, 9, 23, 64, 131})
    {
      for (const std::size_t k : {std::size_t{1}, (n + 1) / 2, (7 * n + 7) / 8, n})
      {
        test_products(*kernels, n, k);
        test_factorization(*kernels, n, k);
      }
      test_extend_add(*kernels, n);
    }
    test_zero_pivots(*kernels);
    test_negative_pivots(*kernels);
  }
  for (const auto &[kernel, error] : errors)
    expect_at_most("the error of " + kernel, error, 1e-11);
  expect("negative pivots do not grow", !has_growth);
  expect_at_most("the parallel sum of errors of 1e-9", std::abs(parallel_sum_of_noise()), 1e-9);
}
