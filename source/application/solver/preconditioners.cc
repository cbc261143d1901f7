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
PreconditionerChoice choose_amg(const SolverSettings & /*settings*/, const strategy::Traits &traits)
{
  return {[traits](const SetUp &from)
          { return set_up_amg(from.system, from.interface, traits, from.end_assembly); }};
}

PreconditionerChoice choose_direct(const SolverSettings & /*settings*/,
                                   const strategy::Traits & /*traits*/)
{
  return {[](const SetUp &from)
          { return set_up_direct(from.system, from.interface, from.threads); }};
}

PreconditionerChoice choose_none(const SolverSettings & /*settings*/,
                                 const strategy::Traits & /*traits*/)
{
  return {[](const SetUp &from) { return set_up_identity(from.system, from.interface); }};
}

/// For a preconditioner that needs nothing of the mesh but its traits.
template <decltype(PreconditionerInfo::choose_for_matrices) choose>
PreconditionerChoice by_traits(const SolverContext &context, const Discretization &discretization)
{
  return choose(context.settings, traits_of(discretization));
}
} // namespace

const std::vector<PreconditionerInfo> &preconditioners()
{
  static const std::vector<PreconditionerInfo> all{
      bddc_preconditioner(),
      feti_dp_preconditioner(),
      split_preconditioner(),
      {"amg", "algebraic multigrid from Trilinos", "Trilinos ML", by_traits<choose_amg>,
       choose_amg},
      {"direct", "a sparse factorization", "CHOLMOD", by_traits<choose_direct>, choose_direct,
       direct_memory},
      {"none", "plain conjugate gradients", "none", by_traits<choose_none>, choose_none}};
  return all;
}

const PreconditionerInfo &find_preconditioner(const std::string &name)
{
  for (const PreconditionerInfo &info : preconditioners())
    if (info.name == name)
      return info;
  throw InputError("Solver/Preconditioner: there is no preconditioner \"" + name + "\".");
}

void check_solver(const SolverSettings &settings)
{
  require(find_preconditioner(settings.preconditioner).iterates_on_interface ||
              settings.criterion != SolverSettings::Criterion::interface,
          "Solver/Stopping criterion: interface works with bddc and feti-dp, which iterate on the "
          "interface. Use error or full.");
  if (settings.preconditioner == feti_dp_preconditioner().name)
    check_feti_dp(settings.bddc);
}

void check_solver(const SolverContext &context)
{
  const PreconditionerInfo &info = find_preconditioner(context.settings.preconditioner);
  check_solver(context.settings);
  check_space(context.settings, traits_of(context.model, 0), context.output.interface_entry());
  require(!context.model.problem.time ||
              context.settings.criterion != SolverSettings::Criterion::interface,
          "Solver/Stopping criterion: interface works only on a steady problem, since time steps "
          "may iterate on the whole system. Use error or full.");
  if (info.check != nullptr)
    info.check(context);
}
} // namespace tessera
