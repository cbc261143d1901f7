#include "tessera/application/solver/settings.h"

#include "tessera/application/solver/preconditioners.h"
#include "tessera/support/parameters.h"

namespace tessera
{
using namespace syntax;

void SolverSettings::declare_parameters(dealii::ParameterHandler &prm)
{
  prm.enter_subsection("Solver");
  add_choice_of(prm, "Preconditioner", preconditioner, preconditioners(),
                "The preconditioner of the conjugate gradient method.");
  add_parameter(prm, "Tolerance", tolerance,
                number("a number above 0 and below 1", [](double x) { return x > 0 && x < 1; }),
                "The relative residual at which the iteration stops.");
  add_parameter(prm, "Stopping criterion", criterion,
                choice<Criterion>({{"error", Criterion::error},
                                   {"full", Criterion::full},
                                   {"interface", Criterion::interface}}),
                "With full and interface, the residual is relative to the right-hand side of the "
                "full system or of the interface problem, with the lowest Dirichlet value taken as "
                "zero. error goes on from full until the errors of the fluxes and of the solution "
                "are at most 1000 times the tolerance, or as small as rounding allows.");
  add_parameter(prm, "Maximum iterations", maximum_iterations, whole_number(1),
                "A solve that needs more has failed.");
  add_parameter(
      prm, "Spectrum", spectrum,
      choice<Eigenvalues>({{"estimate", Eigenvalues::estimate},
                           {"converged", Eigenvalues::converged},
                           {"full", Eigenvalues::full}}),
      "The extreme eigenvalues of the preconditioned operator: estimated from the solve's "
      "coefficients, or converged to 4 digits from a seeded random start. full writes all "
      "eigenvalues to spectrum.csv, if there are at most " +
          std::to_string(most_eigenvalues) +
          ", and those of the adaptive "
          "eigenproblems to faces.csv.");
  add_parameter(prm, "Threads", threads, optional("auto", whole_number(1, 1024)),
                "The most threads on each rank. With auto, the cores that the job may use on a "
                "machine are shared among its ranks.");
  bddc.declare_parameters(prm);
  prm.leave_subsection();
}
} // namespace tessera
