#include "tessera/library/deflation.h"

#include "tessera/substructuring/key_map.h"
#include "tessera/support/parallel/communication.h"

#include <cmath>

namespace tessera
{
namespace
{
/// A vector with less energy than this, relative to the diagonal's, lies in the kernel.
/// Rounding gave those of 1,200 random systems up to 2.4e-16.
constexpr double no_energy = 2e-15;
} // namespace

Deflation::Deflation(MPI_Comm communicator, std::uint64_t first,
                     std::vector<double> diagonal_entries, const Operator &matrix, Operator inverse)
    : communicator(communicator), diagonal(std::move(diagonal_entries)),
      preconditioner(std::move(inverse))
{
  const std::size_t n = diagonal.size();
  while (true)
  {
    // One step of inverse iteration is enough for so large a gap.
    std::vector<double> z(n);
    for (std::size_t i = 0; i < n; ++i)
      z[i] = std::sqrt(diagonal[i]) *
             substructuring::seeded_value(substructuring::scramble(kernel.size() + 1) + first + i);
    apply(z);
    std::vector<double> product = z;
    matrix(product);
    const double energy = parallel::dot(communicator, n, z.data(), product.data());
    std::transform(z.begin(), z.end(), diagonal.begin(), product.begin(), std::multiplies<>());
    const double size = parallel::dot(communicator, n, z.data(), product.data());
    if (!(std::abs(energy) < no_energy * size))
      return;
    for (double &entry : z)
      entry /= std::sqrt(size);
    kernel.push_back(std::move(z));
  }
}

std::vector<double> Deflation::coefficients(const std::vector<double> &x, bool weighted) const
{
  std::vector<double> result(kernel.size());
  for (std::size_t k = 0; k < kernel.size(); ++k)
    for (std::size_t i = 0; i < x.size(); ++i)
      result[k] += kernel[k][i] * (weighted ? diagonal[i] : 1) * x[i];
  return kernel.empty() ? result : parallel::sum(communicator, result);
}

void Deflation::apply(std::vector<double> &x) const
{
  const std::vector<double> before = coefficients(x, false);
  for (std::size_t k = 0; k < kernel.size(); ++k)
    for (std::size_t i = 0; i < x.size(); ++i)
      x[i] -= before[k] * diagonal[i] * kernel[k][i];
  preconditioner(x);
  const std::vector<double> after = coefficients(x, true);
  for (std::size_t k = 0; k < kernel.size(); ++k)
    for (std::size_t i = 0; i < x.size(); ++i)
      x[i] += (before[k] - after[k]) * kernel[k][i];
}
} // namespace tessera
