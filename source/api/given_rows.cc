#include "tessera/api/given_rows.h"

#include <climits>
#include <cmath>
#include <stdexcept>
#include <string>

namespace tessera
{
void GivenRows::check(std::int64_t first_row, std::int64_t n_columns) const
{
  if (n < 0 || (n > 0 && (starts == nullptr || starts[0] != 0)))
    throw std::invalid_argument("The row starts of a matrix must begin with 0.");
  if (n > 0 && (n > INT_MAX || starts[n] > INT_MAX))
    throw std::invalid_argument("One rank can hold at most 2^31 - 1 rows and as many entries.");
  if (n > 0 && !std::is_sorted(starts, starts + n + 1))
    throw std::invalid_argument("The row starts of a matrix must not decrease.");
  if (n > 0 && starts[n] > 0 && (columns == nullptr || values == nullptr))
    throw std::invalid_argument("The columns or the values of a matrix are a null pointer.");
  for_each_entry(
      [&](std::int64_t i, std::int64_t j, double value)
      {
        const auto place = [&]
        { return "The entry (" + std::to_string(first_row + i) + ", " + std::to_string(j) + ")"; };
        if (j < 0 || j >= n_columns)
          throw std::invalid_argument(place() + " is out of range for a matrix of " +
                                      std::to_string(n_columns) + " columns.");
        if (!std::isfinite(value))
          throw std::invalid_argument(place() + " is NaN or infinite.");
      });
}

Subdomain to_subdomain(const GivenRows &matrix, const std::int64_t *dofs)
{
  matrix.check(0, matrix.n);
  // The product of a random vector with the matrix less its transpose, and the size of its terms.
  std::vector<double> skew(matrix.n), sizes(matrix.n);
  KeyMap keys;
  std::vector<unsigned> places;
  for (std::int64_t i = 0; i < matrix.n; ++i)
    places.push_back(dofs[i] < 0 ? KeyMap::absent : keys.insert(dofs[i]));
  MatrixBuilder builder;
  matrix.for_each_entry(
      [&](std::int64_t i, std::int64_t j, double value)
      {
        if (dofs[i] < 0 || dofs[j] < 0)
          return;
        skew[i] += value * (2 + seeded_value(j));
        skew[j] -= value * (2 + seeded_value(i));
        sizes[i] += std::abs(value);
        // Two rows may have one index, as on a periodic mesh.
        if (places[j] <= places[i])
          builder.add(places[i], places[j], value);
      });
  for (std::int64_t i = 0; i < matrix.n; ++i)
    if (std::abs(skew[i]) > symmetry_noise * sizes[i])
      throw std::invalid_argument("The matrix is not symmetric in row " + std::to_string(i) +
                                  ". Give both triangles.");
  Subdomain subdomain;
  subdomain.keys = keys.keys();
  subdomain.matrix = builder.finish(keys.size());
  return subdomain;
}
} // namespace tessera
