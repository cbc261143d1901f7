#include "tessera/api/deflation.h"

#include "tessera/algebra/key_map.h"
#include "tessera/support/parallel/communication.h"

#include <cmath>

namespace tessera
{
namespace
{
/// Rounding gave the kernels of 1,200 random systems up to this energy, relative to the diagonal's.
constexpr double rounding = 2.4e-16;
/// A vector with less counts as one of the kernel.
constexpr double no_energy = 8 * rounding;
/// Enough for ten free bodies.
constexpr std::size_t largest_kernel = 60;
} // namespace

Deflation::Deflation(MPI_Comm communicator, std::uint64_t first,
                     std::vector<double> diagonal_entries, const Operator &matrix,
                     BlockOperator inverse)
    : communicator(communicator), diagonal(std::move(diagonal_entries)),
      preconditioner(std::move(inverse))
{
  const std::size_t n = diagonal.size();
  double total_energy = 0;
  while (kernel.size() <= largest_kernel)
  {
    // One step of inverse iteration is enough for so large a gap.
    std::vector<double> z(n);
    for (std::size_t i = 0; i < n; ++i)
      z[i] = std::sqrt(diagonal[i]) * seeded_value(scramble(kernel.size() + 1) + first + i);
    apply({z.data()});
    std::vector<double> product = z;
    matrix(product);
    const double energy = parallel::dot(communicator, n, z.data(), product.data());
    std::transform(z.begin(), z.end(), diagonal.begin(), product.begin(), std::multiplies<>());
    const double size = parallel::dot(communicator, n, z.data(), product.data());
    if (!(std::abs(energy) < no_energy * size))
      return;
    total_energy += energy / size;
    for (double &entry : z)
      entry /= std::sqrt(size);
    kernel.push_back(std::move(z));
  }
  // If the energies are small but true, M is best as it is.
  is_kernel_too_large = total_energy < rounding * largest_kernel;
  kernel.clear();
}

std::vector<double> Deflation::coefficients(const double *x, bool weighted) const
{
  std::vector<double> result(kernel.size());
  for (std::size_t k = 0; k < kernel.size(); ++k)
    for (std::size_t i = 0; i < diagonal.size(); ++i)
      result[k] += kernel[k][i] * (weighted ? diagonal[i] : 1) * x[i];
  return kernel.empty() ? result : parallel::sum(communicator, result);
}

void Deflation::apply(const Block &vectors) const
{
  std::vector<std::vector<double>> before;
  for (double *x : vectors)
  {
    before.push_back(coefficients(x, false));
    for (std::size_t k = 0; k < kernel.size(); ++k)
      for (std::size_t i = 0; i < diagonal.size(); ++i)
        x[i] -= before.back()[k] * diagonal[i] * kernel[k][i];
  }
  preconditioner(vectors);
  for (std::size_t v = 0; v < vectors.size(); ++v)
  {
    const std::vector<double> after = coefficients(vectors[v], true);
    for (std::size_t k = 0; k < kernel.size(); ++k)
      for (std::size_t i = 0; i < diagonal.size(); ++i)
        vectors[v][i] += (before[v][k] - after[k]) * kernel[k][i];
  }
}
} // namespace tessera
