#include "tessera/substructuring/preconditioner.h"

#include "tessera/substructuring/feti_dp.h"

namespace tessera
{
void Preconditioner::vmult_block(const Block &out, const ConstBlock &in) const
{
  for (std::size_t k = 0; k < in.size(); ++k)
    vmult(out[k], in[k]);
}

void Preconditioner::multiply_block(const Block &out, const ConstBlock &in) const
{
  for (std::size_t k = 0; k < in.size(); ++k)
    multiply(out[k], in[k]);
}

void Preconditioner::solve(double *local) const
{
  const Block vectors = block_in(workspace, range().local_size(), 2);
  condense({local}, {vectors[0]});
  vmult(vectors[1], vectors[0]);
  extend({vectors[1]}, {local});
}

PreconditionedOperator Preconditioner::iterated(std::size_t n_loads) const
{
  const std::size_t n = range().local_size();
  const auto on_blocks = [=](auto member)
  {
    return [=](const double *in, double *out)
    { (this->*member)(block_at(out, n, n_loads), block_at(in, n, n_loads)); };
  };
  return {system.communicator, parallel::Ranges(system.communicator, n * n_loads),
          on_blocks(&Preconditioner::multiply_block), on_blocks(&Preconditioner::vmult_block)};
}

std::vector<double> Preconditioner::random_rhs() const
{
  // The root of the diagonal gives soft and stiff parts equal energy.
  const auto random = [](const Subdomain &subdomain, unsigned i)
  { return seeded_value(subdomain.keys[i]) * std::sqrt(std::abs(subdomain.diagonal(i))); };
  return restricted(local_vector(system.subdomains, random).data());
}

PreconditionedOperator Preconditioner::applied() const
{
  return dual() != nullptr ? dual()->iterated() : iterated();
}

std::optional<EigenvalueRange> Preconditioner::spectrum() const
{
  const PreconditionedOperator whole = applied();
  if (whole.range.size() == 0)
    return {};
  // Each subdomain has its own values, which again have equal energy everywhere.
  const auto torn = [](const Subdomain &subdomain, unsigned i)
  {
    const double diagonal = subdomain.diagonal(i);
    return diagonal > 0
               ? seeded_value(subdomain.keys[i] + scramble(subdomain.id + 1)) / std::sqrt(diagonal)
               : 0;
  };
  constexpr std::size_t most_steps = 100000;
  return extreme_eigenvalues(whole,
                             dual() != nullptr
                                 ? dual()->jumps_of(local_vector(system.subdomains, torn).data())
                                 : random_rhs(),
                             most_steps);
}
} // namespace tessera
