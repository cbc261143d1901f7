#include "tessera/application/solver/preconditioners.h"

#include "tessera/application/model/traits.h"
#include "tessera/application/solver/bddc.h"
#include "tessera/application/solver/memory.h"
#include "tessera/solver/peers.h"
#include "tessera/support/errors.h"

namespace tessera
{
namespace
{
PreconditionerChoice choose_amg(const SolverContext & /*context*/,
                                const Discretization &discretization)
{
  return {[traits = traits_of(discretization)](const SetUp &from)
          { return set_up_amg(from.system, from.interface, traits, from.end_assembly); }};
}

PreconditionerChoice choose_direct(const SolverContext & /*context*/,
                                   const Discretization & /*discretization*/)
{
  return {[](const SetUp &from)
          { return set_up_direct(from.system, from.interface, from.threads); }};
}

PreconditionerChoice choose_none(const SolverContext & /*context*/,
                                 const Discretization & /*discretization*/)
{
  return {[](const SetUp &from) { return set_up_identity(from.system, from.interface); }};
}
} // namespace

const std::vector<PreconditionerInfo> &preconditioners()
{
  static const std::vector<PreconditionerInfo> all{
      bddc_preconditioner(),
      split_preconditioner(),
      {"amg", "algebraic multigrid from Trilinos", "Trilinos ML", choose_amg},
      {"direct", "a sparse factorization", "CHOLMOD", choose_direct, direct_memory},
      {"none", "plain conjugate gradients", "none", choose_none}};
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
  require(!context.model.problem.time ||
              context.settings.criterion != SolverSettings::Criterion::interface,
          "Solver/Stopping criterion: interface works only on a steady problem, since time steps "
          "may iterate on the whole system. Use error or full.");
  if (info.check != nullptr)
    info.check(context);
}
} // namespace tessera
