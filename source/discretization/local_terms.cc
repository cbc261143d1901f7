#include "tessera/discretization/local_terms.h"

#include <numeric>

namespace tessera
{
void LocalMatrix::reset(unsigned n)
{
  keys.assign(n, known);
  entries.assign(std::size_t{n} * n, 0.0);
  n_own = 0;
  first_sparse = n;
  condition = 1;
  boundary_unknowns.clear();
  traces.clear();
}

unsigned LocalMatrix::append(Key key)
{
  const std::size_t n = size();
  keys.push_back(key);
  entries.resize((n + 1) * (n + 1));
  for (std::size_t i = n; i-- > 1;)
    std::copy_backward(&entries[i * n], &entries[i * n + i + 1], &entries[i * (n + 1) + i + 1]);
  std::fill_n(&entries[n * (n + 1)], n + 1, 0.0);
  return n;
}

bool LocalMatrix::vanishes_on_constants() const
{
  double largest = 0;
  double error = 0;
  for (unsigned i = 0; i < size(); ++i)
  {
    double sum = 0;
    for (unsigned j = 0; j < size(); ++j)
      sum += symmetric(i, j);
    largest = std::max(largest, (*this)(i, i));
    error = std::max(error, std::abs(sum));
  }
  return error <= 1e-9 * condition * largest;
}

void LocalMatrix::write(parallel::Buffer &buffer) const
{
  [&](const auto &...member)
  { (buffer.write(member), ...); }(first_sparse, condition, keys, boundary_unknowns);
  for (unsigned i = 0; i < size(); ++i)
    buffer.write(&entries[i * size()], i + 1);
}

void LocalMatrix::read(parallel::Buffer &buffer)
{
  first_sparse = buffer.read<unsigned>();
  condition = buffer.read<double>();
  [&](auto &...member) { (buffer.read(member), ...); }(keys, boundary_unknowns);
  entries.resize(std::size_t{size()} * size());
  for (unsigned i = 0; i < size(); ++i)
    buffer.read(&entries[i * size()], i + 1);
}

void LocalLoad::reset(unsigned n)
{
  rhs.assign(n, 0.0);
  well_rates.clear();
  boundary_values.clear();
  prescribed_fluxes.clear();
}

void LocalLoad::write(parallel::Buffer &buffer) const
{
  buffer.write(rhs);
  buffer.write(well_rates);
  buffer.write(boundary_values);
  buffer.write(prescribed_fluxes);
}

void LocalLoad::read(parallel::Buffer &buffer)
{
  buffer.read(rhs);
  buffer.read(well_rates);
  buffer.read(boundary_values);
  buffer.read(prescribed_fluxes);
}

void ShapeValues::reset(unsigned n)
{
  n_functions = n;
  points.clear();
  JxW.clear();
  values.clear();
}

double *ShapeValues::add_point(const Point<3> &point, double weight)
{
  points.push_back(point);
  JxW.push_back(weight);
  values.resize(values.size() + n_functions);
  return &values[values.size() - n_functions];
}

std::vector<double> ShapeValues::means() const
{
  const double size = std::accumulate(JxW.begin(), JxW.end(), 0.0);
  std::vector<double> result(n_functions);
  for (unsigned q = 0; q < n_points(); ++q)
    for (unsigned i = 0; i < n_functions; ++i)
      result[i] += shape_value(i, q) * JxW[q] / size;
  return result;
}
} // namespace tessera
