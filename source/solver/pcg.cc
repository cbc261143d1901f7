#include "solver/pcg.h"

#include "solver/trilinos_range.h"
#include "substructuring/dense/matrix.h"
#include "substructuring/parallel/failure.h"

#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/trilinos_vector.h>

namespace tessera
{
namespace
{
using Vector = dealii::TrilinosWrappers::MPI::Vector;

/// Gives a map the vmult() that SolverCG calls, and keeps x . A x of each call. Those products are
/// the coefficients of the Lanczos matrix, whose last step SolverCG's own signal leaves out.
class Adapter
{
public:
  Adapter(const PreconditionedOperator::Map &map, MPI_Comm communicator)
      : map(map), communicator(communicator)
  {
  }

  void vmult(Vector &result, const Vector &x) const
  {
    map(x.begin(), result.begin());
    energies.push_back(parallel::dot(communicator, x.end() - x.begin(), x.begin(), result.begin()));
    if (energies.back() < 0)
      throw parallel::SharedFailure(parallel::SharedFailure::Cause::indefinite,
                                    "The matrix or its preconditioner is not positive definite.");
  }

  mutable std::vector<double> energies;

private:
  const PreconditionedOperator::Map &map;
  MPI_Comm communicator;
};

/// From p . A p and r . M^-1 r of each iteration.
std::optional<EigenvalueRange> ritz_values(const std::vector<double> &curvatures,
                                           const std::vector<double> &products)
{
  std::vector<double> diagonal;
  std::vector<double> off_diagonal;
  for (std::size_t k = 0; k < curvatures.size() && curvatures[k] > 0 && products[k] > 0; ++k)
  {
    diagonal.push_back(curvatures[k] / products[k]);
    if (k == 0)
      continue;
    const double beta = products[k] / products[k - 1];
    const double previous = curvatures[k - 1] / products[k - 1];
    diagonal.back() += beta * previous;
    off_diagonal.push_back(std::sqrt(beta) * previous);
  }
  if (diagonal.empty() || !std::isfinite(diagonal.back()))
    return {};
  const std::vector<double> values = dense::eigenvalues(diagonal, off_diagonal);
  return EigenvalueRange{values.front(), values.back()};
}
} // namespace

PcgResult solve_pcg(const PreconditionedOperator &system, const double *rhs, double *solution,
                    double tolerance, unsigned maximum_iterations,
                    const std::function<void(unsigned, double)> &progress)
{
  if (system.range.size() == 0)
    return {true, {0}, {}};
  Vector b(owned_indices(system.range), system.communicator);
  Vector x(b);
  std::copy_n(rhs, system.range.local_size(), b.begin());

  PcgResult result;
  dealii::SolverControl control(maximum_iterations, tolerance, false, false);
  dealii::PrimitiveVectorMemory<Vector> memory;
  dealii::SolverCG<Vector> solver(control, memory);
  solver.connect(
      [&](unsigned iteration, double residual, const Vector &)
      {
        result.residuals.push_back(residual);
        progress(iteration, residual);
        return dealii::SolverControl::success;
      });
  const Adapter matrix(system.multiply, system.communicator);
  const Adapter preconditioner(system.precondition, system.communicator);
  try
  {
    solver.solve(matrix, x, b, preconditioner);
    result.converged = true;
  }
  catch (const dealii::SolverControl::NoConvergence &)
  {
    result.converged = false;
  }
  std::copy(x.begin(), x.end(), solution);
  result.eigenvalues = ritz_values(matrix.energies, preconditioner.energies);
  return result;
}
} // namespace tessera
