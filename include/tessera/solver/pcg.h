#pragma once

#include "tessera/algebra/lanczos.h"

namespace tessera
{
namespace substructuring
{
class FetiDp;
}

struct PcgResult
{
  bool converged = false;
  /// Of the Lanczos matrix, if there was an iteration.
  std::optional<EigenvalueRange> eigenvalues;
};

/// What PCG has reached. The vectors are this rank's entries.
struct PcgState
{
  unsigned iteration;
  double residual_norm;
  const double *residual;
  /// Collective, since FETI-DP must first compute it.
  std::function<const double *()> solution;
};

/// Collective. Runs deal.II's SolverCG on Trilinos vectors from a zero start until @p is_done,
/// which may be collective. Throws parallel::SharedFailure if the matrix shows a negative
/// eigenvalue.
PcgResult solve_pcg(const PreconditionedOperator &system, const double *rhs, double *solution,
                    unsigned maximum_iterations,
                    const std::function<bool(const PcgState &)> &is_done);

/// The same on the multipliers. The arguments, and what @p is_done sees, are those of the interface
/// problem, so that FETI-DP stops by the same rule as BDDC.
PcgResult solve_pcg(const substructuring::FetiDp &dual, const double *rhs, double *solution,
                    unsigned maximum_iterations,
                    const std::function<bool(const PcgState &)> &is_done);
} // namespace tessera
