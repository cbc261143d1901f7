#include "tessera/discretization/local_form.h"

namespace tessera
{
void LocalForm::reset(unsigned n)
{
  keys.assign(n, known);
  matrix.assign(std::size_t{n} * n, 0.0);
  rhs.assign(n, 0.0);
  first_sparse = n;
  condition = 1;
  boundary_values.clear();
  prescribed_fluxes.clear();
  traces.clear();
}

void LocalForm::write(parallel::Buffer &buffer) const
{
  [&](const auto &...member) {
    (buffer.write(member), ...);
  }(first_sparse, condition, keys, rhs, boundary_values, prescribed_fluxes, traces);
  for (unsigned i = 0; i < size(); ++i)
    buffer.write(&matrix[i * size()], i + 1);
}

void LocalForm::read(parallel::Buffer &buffer)
{
  first_sparse = buffer.read<unsigned>();
  condition = buffer.read<double>();
  [&](auto &...member)
  { (buffer.read(member), ...); }(keys, rhs, boundary_values, prescribed_fluxes, traces);
  matrix.resize(std::size_t{size()} * size());
  for (unsigned i = 0; i < size(); ++i)
    buffer.read(&matrix[i * size()], i + 1);
}
} // namespace tessera
