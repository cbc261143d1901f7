#include "tessera/solver/preconditioner.h"

#include "tessera/solver/bddc/space.h"
#include "tessera/support/errors.h"

namespace tessera
{
double Preconditioner::condense(std::vector<double> &local, std::vector<double> &rhs) const
{
  rhs = restricted(local);
  return 0;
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
  return extreme_eigenvalues(iterated(), restricted(seeded_rhs(system.subdomains)));
}

std::vector<double> seeded_rhs(const std::vector<Subdomain> &subdomains)
{
  std::vector<double> local;
  for (const Subdomain &subdomain : subdomains)
    for (unsigned i = 0; i < subdomain.size(); ++i)
      local.push_back(seeded_value(subdomain.keys[i]) *
                      std::sqrt(std::abs(subdomain.matrix.diagonal(i))));
  return local;
}

const std::vector<PreconditionerInfo> &preconditioners()
{
  static const std::vector<PreconditionerInfo> all{bddc_preconditioner(), split_preconditioner(),
                                                   amg_preconditioner(), direct_preconditioner(),
                                                   no_preconditioner()};
  return all;
}

const PreconditionerInfo &find_preconditioner(const std::string &name)
{
  for (const PreconditionerInfo &info : preconditioners())
    if (info.name == name)
      return info;
  throw InputError("Solver/Preconditioner: there is no preconditioner \"" + name + "\".");
}

void check_solver(const SolverContext &context)
{
  const PreconditionerInfo &info = find_preconditioner(context.settings.preconditioner);
  require(info.iterates_on_interface ||
              context.settings.criterion != SolverSettings::Criterion::interface,
          "Solver/Stopping criterion: interface works with bddc, the only preconditioner that "
          "iterates on the interface. Use error or full.");
  check_space(context);
  if (info.check != nullptr)
    info.check(context);
}
} // namespace tessera
