#pragma once

#include "tessera/support/parallel/communication.h"

#include <functional>
#include <optional>

namespace tessera
{
/// A symmetric positive definite matrix and its preconditioner, on this rank's entries of vectors.
struct PreconditionedOperator
{
  /// Collective. The arguments are the input and the output.
  using Map = std::function<void(const double *, double *)>;

  MPI_Comm communicator;
  parallel::Ranges range;
  Map multiply, precondition;
};

/// The smallest and the largest eigenvalue.
using EigenvalueRange = std::pair<double, double>;

struct PcgResult
{
  bool converged = false;
  /// The norm of the residual, from iteration 0.
  std::vector<double> residuals;
  /// Of the Lanczos matrix, if there was an iteration.
  std::optional<EigenvalueRange> eigenvalues;
};

/// What PCG has reached. The vectors are this rank's entries.
struct PcgState
{
  unsigned iteration;
  double residual_norm;
  const double *solution, *residual;
};

/// Collective. Runs deal.II's SolverCG on Trilinos vectors from a zero start until @p is_done,
/// which may be collective. Throws parallel::SharedFailure if the matrix shows a negative
/// eigenvalue.
PcgResult solve_pcg(const PreconditionedOperator &system, const double *rhs, double *solution,
                    unsigned maximum_iterations,
                    const std::function<bool(const PcgState &)> &is_done);

/// Collective. The extreme eigenvalues of the preconditioned matrix to four digits, by the Lanczos
/// method from the vector @p start, unless @p maximum_steps end it first.
std::optional<EigenvalueRange> extreme_eigenvalues(const PreconditionedOperator &system,
                                                   std::vector<double> start,
                                                   std::size_t maximum_steps = 100000);
} // namespace tessera
