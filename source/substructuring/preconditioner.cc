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

std::optional<EigenvalueRange> Preconditioner::spectrum() const
{
  if (range().size() == 0)
    return {};
  // The root of the diagonal gives soft and stiff parts equal energy.
  const auto random = [](const Subdomain &subdomain, unsigned i)
  { return seeded_value(subdomain.keys[i]) * std::sqrt(std::abs(subdomain.diagonal(i))); };
  return extreme_eigenvalues(iterated(),
                             restricted(local_vector(system.subdomains, random).data()));
}
} // namespace tessera
