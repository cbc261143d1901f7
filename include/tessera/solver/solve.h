#pragma once

#include "tessera/solver/convergence.h"
#include "tessera/solver/load.h"
#include "tessera/solver/stopping_rule.h"
#include "tessera/substructuring/interface.h"
#include "tessera/substructuring/preconditioner.h"

namespace tessera
{
/// What the errors of a solve are measured against: the norm of a residual, Balance::flow, and the
/// largest distance of an unknown from where it started.
struct Scales
{
  double residual = 0, flow = 0, variation = 0;
};

struct SolveResult : Convergence
{
  bool is_solved() const { return converged && !has_stalled; }

  Unknowns solution;
  /// That of the solution.
  Balance balance;
  std::optional<EigenvalueRange> eigenvalues;
  double rhs_norm = 0;
  /// See Scales.
  double variation = 0;
  /// Whether the errors stopped falling before they were as small as asked for.
  bool has_stalled = false;
};

/// Collective. Runs PCG from the datum. Except under Criterion::interface it then recomputes the
/// residual with balance() and runs PCG on that, until the errors are small or stop falling:
/// iterative refinement. @p progress sees each iteration's number and relative residual.
///
/// A boundary flux is in error by z . r, where r is the residual and z the solution with the data 1
/// on that boundary and 0 on the others. As z lies between about 0 and 1, the larger of the sums of
/// r's positive and negative entries bounds the error of every flux, whatever the preconditioner
/// and the coefficient. The error of the solution is estimated by the preconditioned residual over
/// the smallest eigenvalue.
///
/// With BDDC on the interface, PCG takes all @p loads as one block diagonal system, so that
/// one pass over the factors serves them all. A run then lasts until each has met the rule, and
/// @p progress sees the largest residual.
std::vector<SolveResult> solve(const System &system, const std::vector<const Load *> &loads,
                               const substructuring::Interface &interface,
                               const Preconditioner &preconditioner, const StoppingRule &rule,
                               const std::function<void(unsigned, double)> &progress);

/// What a time step adds to a solve.
struct TimeStepStart
{
  const StorageTerm &storage;
  /// The solution of the step before.
  const Unknowns &previous;
  /// The change from that which the solve starts with.
  const std::vector<double> &guess;
  /// The errors are measured against no less. A solution that has come to rest thus costs no more
  /// iterations.
  Scales least;
};

/// Collective. The same for one time step. It takes no iteration if the guess meets the rule.
SolveResult solve_step(const System &system, const Load &load, const TimeStepStart &start,
                       const substructuring::Interface &interface,
                       const Preconditioner &preconditioner, const StoppingRule &rule,
                       const std::function<void(unsigned, double)> &progress);
} // namespace tessera
