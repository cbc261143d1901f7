#include "tessera/discretization/local_terms.h"

namespace tessera
{
void LocalMatrix::reset(unsigned n)
{
  keys.assign(n, known);
  entries.assign(std::size_t{n} * n, 0.0);
  row_sums.clear();
  first_sparse = n;
  condition = 1;
  boundary_unknowns.clear();
  traces.clear();
}

void LocalMatrix::add_zero_order(unsigned i, unsigned j, double value)
{
  (*this)(i, j) += value;
  row_sums.resize(size());
  row_sums[i] += value;
  if (i != j)
    row_sums[j] += value;
}

bool LocalMatrix::has_its_row_sums() const
{
  double largest = 0;
  double error = 0;
  for (unsigned i = 0; i < size(); ++i)
  {
    double sum = row_sums.empty() ? 0 : -row_sums[i];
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
  { (buffer.write(member), ...); }(first_sparse, condition, keys, row_sums, boundary_unknowns);
  for (unsigned i = 0; i < size(); ++i)
    buffer.write(&entries[i * size()], i + 1);
}

void LocalMatrix::read(parallel::Buffer &buffer)
{
  first_sparse = buffer.read<unsigned>();
  condition = buffer.read<double>();
  [&](auto &...member) { (buffer.read(member), ...); }(keys, row_sums, boundary_unknowns);
  entries.resize(std::size_t{size()} * size());
  for (unsigned i = 0; i < size(); ++i)
    buffer.read(&entries[i * size()], i + 1);
}

void LocalLoad::reset(unsigned n)
{
  rhs.assign(n, 0.0);
  boundary_values.clear();
  prescribed_fluxes.clear();
}

void LocalLoad::write(parallel::Buffer &buffer) const
{
  buffer.write(rhs);
  buffer.write(boundary_values);
  buffer.write(prescribed_fluxes);
}

void LocalLoad::read(parallel::Buffer &buffer)
{
  buffer.read(rhs);
  buffer.read(boundary_values);
  buffer.read(prescribed_fluxes);
}
} // namespace tessera
