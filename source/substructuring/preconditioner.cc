#include "tessera/substructuring/preconditioner.h"

namespace tessera
{
double Preconditioner::condense(double *local, std::vector<double> &rhs) const
{
  rhs = restricted(local);
  return 0;
}

void Preconditioner::solve(double *local) const
{
  std::vector<double> rhs;
  condense(local, rhs);
  std::vector<double> solution(rhs.size());
  vmult(solution.data(), rhs.data());
  extend(solution.data(), local);
}

PreconditionedOperator Preconditioner::iterated() const
{
  return {system.communicator, range(),
          [this](const double *in, double *out) { multiply(out, in); },
          [this](const double *in, double *out) { vmult(out, in); }};
}

std::vector<double> Preconditioner::random_rhs() const
{
  // The root of the diagonal gives soft and stiff parts equal energy.
  const auto random = [](const Subdomain &subdomain, unsigned i)
  { return seeded_value(subdomain.keys[i]) * std::sqrt(std::abs(subdomain.diagonal(i))); };
  return restricted(local_vector(system.subdomains, random).data());
}

std::optional<EigenvalueRange> Preconditioner::spectrum(std::size_t most_steps) const
{
  if (range().size() == 0)
    return {};
  return extreme_eigenvalues(iterated(), random_rhs(), most_steps);
}
} // namespace tessera
