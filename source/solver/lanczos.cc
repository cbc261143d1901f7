#include "tessera/solver/pcg.h"

#include "tessera/support/dense/matrix.h"

#include <cmath>

namespace tessera
{
std::optional<EigenvalueRange> extreme_eigenvalues(const PreconditionedOperator &system,
                                                   std::vector<double> start,
                                                   std::size_t maximum_steps)
{
  const auto dot = [&](const std::vector<double> &a, const std::vector<double> &b)
  { return parallel::dot(system.communicator, a.size(), a.data(), b.data()); };

  // The vectors r are orthonormal in the inner product of the preconditioner, and z = M^-1 r. They
  // lose their orthogonality in time, which repeats eigenvalues but moves none.
  std::vector<double> r = std::move(start);
  std::vector<double> z(r.size());
  std::vector<double> previous(r.size());
  std::vector<double> next(r.size());
  std::vector<double> diagonal;
  std::vector<double> off_diagonal;
  std::optional<EigenvalueRange> checked;
  const auto current = [&]
  {
    const std::vector<double> values = dense::eigenvalues(diagonal, off_diagonal);
    return EigenvalueRange{values.front(), values.back()};
  };

  for (std::size_t next_check = 20; diagonal.size() < maximum_steps;)
  {
    system.precondition(r.data(), z.data());
    const double beta = std::sqrt(dot(r, z));
    if (!(beta > (diagonal.empty() ? 0 : 1e-7 * diagonal.back())))
      break;
    if (!diagonal.empty())
      off_diagonal.push_back(beta);
    for (std::size_t i = 0; i < r.size(); ++i)
    {
      r[i] /= beta;
      z[i] /= beta;
    }
    system.multiply(z.data(), next.data());
    for (std::size_t i = 0; i < r.size(); ++i)
      next[i] -= beta * previous[i];
    diagonal.push_back(dot(z, next));
    for (std::size_t i = 0; i < r.size(); ++i)
      next[i] -= diagonal.back() * r[i];
    previous.swap(r);
    r.swap(next);

    // At the end of a cluster the error falls like 1 / k^2, so it is below the change since half as
    // many steps.
    if (diagonal.size() == next_check)
    {
      const EigenvalueRange now = current();
      if (checked && checked->first - now.first < 1e-4 * now.first &&
          now.second - checked->second < 1e-4 * now.second)
        return now;
      checked = now;
      next_check *= 2;
    }
  }
  return diagonal.empty() ? std::nullopt : std::optional(current());
}
} // namespace tessera
