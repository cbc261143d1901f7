#include "tessera/algebra/lanczos.h"

#include "tessera/support/dense/matrix.h"

namespace tessera
{
namespace
{
/// A PreconditionedOperator as run_lanczos() takes it.
struct LanczosProblem
{
  using Vector = std::vector<double>;

  Vector &precondition(const Vector &w)
  {
    system.precondition(w.data(), preconditioned.data());
    return preconditioned;
  }

  void add_product(const Vector &x, Vector &y)
  {
    system.multiply(x.data(), product.data());
    std::transform(y.begin(), y.end(), product.begin(), y.begin(), std::plus<>());
  }

  double dot(const Vector &a, const Vector &b) const
  {
    return parallel::dot(system.communicator, a.size(), a.data(), b.data());
  }

  const PreconditionedOperator &system;
  Vector preconditioned, product;
};
} // namespace

LanczosMatrix::LanczosMatrix(const std::vector<double> &curvatures,
                             const std::vector<double> &products)
{
  for (std::size_t k = 0; k < curvatures.size() && curvatures[k] > 0 && products[k] > 0; ++k)
  {
    const double beta = k > 0 ? products[k] / products[k - 1] : 0;
    const double previous = k > 0 ? curvatures[k - 1] / products[k - 1] : 0;
    add_row(curvatures[k] / products[k] + beta * previous, std::sqrt(beta) * previous);
  }
}

void LanczosMatrix::add_row(double alpha, double beta)
{
  if (!diagonal.empty())
    off_diagonal.push_back(beta);
  diagonal.push_back(alpha);
}

std::optional<EigenvalueRange> LanczosMatrix::eigenvalues() const
{
  if (diagonal.empty() || !std::isfinite(diagonal.back()))
    return {};
  const std::vector<double> values = dense::eigenvalues(diagonal, off_diagonal);
  return EigenvalueRange{values.front(), values.back()};
}

std::optional<EigenvalueRange> extreme_eigenvalues(const PreconditionedOperator &system,
                                                   std::vector<double> start,
                                                   std::size_t most_steps)
{
  std::size_t next_check = 20;
  std::optional<EigenvalueRange> checked;
  const auto is_enough = [&](const LanczosMatrix &matrix, double beta)
  {
    if (!(beta > (matrix.size() == 0 ? 0 : 1e-7 * matrix.last_diagonal())))
      return true;
    if (matrix.size() < next_check)
      return false;
    // At the end of a cluster the error falls like 1 / k^2. So it is below the change since half as
    // many steps.
    next_check *= 2;
    const std::optional<EigenvalueRange> before = std::exchange(checked, matrix.eigenvalues());
    return !checked || (before && before->first - checked->first < 1e-4 * checked->first &&
                        checked->second - before->second < 1e-4 * checked->second);
  };
  std::vector<double> zero(start.size());
  return run_lanczos(LanczosProblem{system, zero, zero}, start.size(), start, zero, is_enough,
                     most_steps)
      .eigenvalues();
}
} // namespace tessera
