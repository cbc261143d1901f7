#pragma once

#include "substructuring/parallel/communication.h"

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

/// Collective. Runs deal.II's SolverCG on Trilinos vectors from a zero start until the residual's
/// norm is at most @p tolerance. @p progress sees each iteration's number and residual. Throws
/// parallel::SharedFailure if the matrix shows a negative eigenvalue.
PcgResult solve_pcg(const PreconditionedOperator &system, const double *rhs, double *solution,
                    double tolerance, unsigned maximum_iterations,
                    const std::function<void(unsigned, double)> &progress);

/// Collective. The extreme eigenvalues of the preconditioned matrix to four digits, by the Lanczos
/// method from the vector @p start, unless @p maximum_steps end it first.
std::optional<EigenvalueRange> extreme_eigenvalues(const PreconditionedOperator &system,
                                                   std::vector<double> start,
                                                   std::size_t maximum_steps = 100000);
} // namespace tessera
