#include "tessera/substructuring/constraints/class_algebra.h"

#include "tessera/substructuring/local/local_schur.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace tessera::substructuring
{
using dense::Matrix;

namespace
{
void subtract_multiple(std::vector<double> &row, double factor, const std::vector<double> &other)
{
  for (std::size_t i = 0; i < row.size(); ++i)
    row[i] -= factor * other[i];
}

/// Unknowns that hold the kernel of a semidefinite matrix: those that remain when Cholesky's method
/// with diagonal pivoting finds only rounding noise.
std::vector<std::size_t> kernel_unknowns(Matrix a, const std::vector<double> &magnitudes)
{
  std::vector<std::size_t> left(a.rows());
  std::iota(left.begin(), left.end(), 0);
  while (!left.empty())
  {
    const auto best = std::max_element(left.begin(), left.end(),
                                       [&](std::size_t i, std::size_t j) {
                                         return a(i, i) * magnitudes[j] < a(j, j) * magnitudes[i];
                                       });
    const std::size_t p = *best;
    if (!(a(p, p) > 10 * zero_pivot * magnitudes[p]))
      break;
    left.erase(best);
    for (const std::size_t j : left)
    {
      const double factor = a(p, j) / a(p, p);
      dense::kernels().subtract_thin(a.rows(), 1, 1, a.column(p), 0, &factor, 0, 0, a.column(j), 0);
    }
  }
  return left;
}

/// An orthonormal basis of L^-1 times the functionals, as columns.
Matrix orthonormal_basis(const Functionals &functionals, const Matrix &inverse_factor)
{
  const std::size_t n = inverse_factor.rows();
  Matrix columns(n, functionals.size());
  for (std::size_t c = 0; c < functionals.size(); ++c)
    std::copy_n(functionals[c].begin(), n, columns.column(c));
  columns = inverse_factor * columns;
  const Matrix gram = columns.transposed() * columns;
  return dense::divide(std::move(columns), dense::cholesky(gram));
}
} // namespace

std::vector<Matrix> deluxe_weights(const std::vector<const Matrix *> &schur)
{
  const std::size_t n = schur[0]->rows();
  Matrix sum = *schur[0];
  for (std::size_t i = 1; i < schur.size(); ++i)
    sum.add(1, *schur[i]);
  // Multiplying by the two factors in turn is stable at high contrast; the inverse is not.
  const Matrix upper = dense::divide(Matrix::identity(n), dense::cholesky(std::move(sum)));

  std::vector<Matrix> weights;
  Matrix rest = Matrix::identity(n);
  for (std::size_t i = 0; i + 1 < schur.size(); ++i)
  {
    weights.push_back(dense::outer(upper, *schur[i] * upper));
    rest.add(-1, weights.back());
  }
  weights.push_back(std::move(rest));
  return weights;
}

Matrix parallel_sum(const Matrix &a, const Matrix &b, const std::vector<double> &magnitudes)
{
  Matrix factor = a;
  factor.add(1, b);
  dense::eliminate(factor, factor.rows(), magnitudes.data(), zero_pivot);
  Matrix result = dense::outer(dense::divide(a, factor), dense::divide(b, factor));
  result.symmetrize();
  // The result lies between 0 and either matrix. Where both are rounding errors, which may cancel
  // in their sum, it would otherwise grow with each further sharer.
  std::vector<double> roots(a.rows());
  for (std::size_t i = 0; i < roots.size(); ++i)
    roots[i] = std::sqrt(std::max(0.0, std::min(a(i, i), b(i, i))));
  for (std::size_t j = 0; j < roots.size(); ++j)
    for (std::size_t i = 0; i < roots.size(); ++i)
      result(i, j) = std::clamp(result(i, j), -roots[i] * roots[j], roots[i] * roots[j]);
  return result;
}

Matrix jump_energy(const std::vector<const Matrix *> &schur, const std::vector<Matrix> &weights)
{
  const std::size_t n = schur[0]->rows();
  Matrix energy(n, n);
  for (std::size_t j = 0; j < schur.size(); ++j)
  {
    Matrix others(n, n);
    for (std::size_t i = 0; i < schur.size(); ++i)
      if (i != j)
        others.add(1, *schur[i]);
    const Matrix transposed = weights[j].transposed();
    dense::add_outer(energy, 1, transposed * others, transposed);
  }
  energy.symmetrize();
  return energy;
}

Functionals adaptive_constraints(Matrix least_energy, Matrix jump,
                                 const std::vector<double> &magnitudes, const Functionals &given,
                                 double threshold, std::size_t at_least, ClassSpectrum *spectrum)
{
  const std::size_t n = jump.rows();
  Matrix factor = jump;
  const std::vector<double> pivots = dense::eliminate(factor, n, magnitudes.data(), zero_pivot);
  dense::keep_lower_triangle(factor);
  // Both matrices vanish on modes that have no energy in one of the sharers. Rounding would let the
  // other constraints hold those by a hair, which leaves the constrained problems nearly singular.
  // So they become primal themselves, and the same shift in both matrices gives them the
  // eigenvalue 1.
  Functionals result;
  if (!std::equal(pivots.begin(), pivots.end(), magnitudes.begin(),
                  [](double pivot, double magnitude) { return pivot > 1e-6 * magnitude; }))
  {
    for (const std::size_t i : kernel_unknowns(jump, magnitudes))
    {
      jump(i, i) += magnitudes[i];
      least_energy(i, i) += magnitudes[i];
      result.emplace_back(n)[i] = 1;
    }
    factor = dense::cholesky(std::move(jump));
  }
  Matrix standard =
      dense::divide(dense::divide(std::move(least_energy), factor).transposed(), factor);
  if (!given.empty())
  {
    // Projects the given constraints out, and gives them the eigenvalue 1 as well.
    const Matrix basis =
        orthonormal_basis(given, dense::divide(Matrix::identity(n), factor).transposed());
    Matrix projection = Matrix::identity(n);
    dense::add_outer(projection, -1, basis, basis);
    standard = projection * standard * projection;
    dense::add_outer(standard, 1, basis, basis);
  }

  if (spectrum != nullptr)
    spectrum->values = dense::eigenvalues(standard);
  const Matrix modes =
      factor * dense::eigenpairs_below(std::move(standard), 1 / threshold, at_least).vectors;
  if (spectrum != nullptr)
    spectrum->n_primal = modes.columns();
  for (std::size_t c = 0; c < modes.columns(); ++c)
    result.emplace_back(modes.column(c), modes.column(c) + n);
  return result;
}

std::vector<unsigned> reduce(Functionals &rows, const std::vector<double> &magnitudes)
{
  std::vector<double> scale(magnitudes.size());
  std::transform(magnitudes.begin(), magnitudes.end(), scale.begin(),
                 [](double m) { return m > 0 ? 1 / std::sqrt(m) : 1; });
  // Among nearly equal entries the first wins, so that rounding does not decide.
  const auto largest = [&](const std::vector<double> &row)
  {
    std::pair<double, unsigned> best{0, 0};
    for (unsigned i = 0; i < scale.size(); ++i)
      if (std::abs(row[i]) * scale[i] > 1.001 * best.first)
        best = {std::abs(row[i]) * scale[i], i};
    return best;
  };

  Functionals kept;
  std::vector<unsigned> pivots;
  for (std::vector<double> &row : rows)
  {
    const double before = largest(row).first;
    for (std::size_t r = 0; r < kept.size(); ++r)
      subtract_multiple(row, row[pivots[r]], kept[r]);
    const auto [after, pivot] = largest(row);
    if (!(after > 1e-11 * before))
      continue;
    const double divisor = row[pivot];
    for (double &entry : row)
      entry /= divisor;
    for (std::vector<double> &other : kept)
      subtract_multiple(other, other[pivot], row);
    kept.push_back(std::move(row));
    pivots.push_back(pivot);
  }
  rows = std::move(kept);
  return pivots;
}
} // namespace tessera::substructuring
