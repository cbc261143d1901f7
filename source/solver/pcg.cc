#include "tessera/solver/pcg.h"

#include "tessera/solver/trilinos_range.h"
#include "tessera/substructuring/feti_dp.h"
#include "tessera/support/parallel/failure.h"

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

/// A stopping test that sees more than the residual's norm.
class Control : public dealii::SolverControl
{
public:
  Control(unsigned maximum_iterations, std::function<bool(const PcgState &)> is_done)
      : SolverControl(maximum_iterations, 0, false, false), is_done(std::move(is_done))
  {
  }

  State check(unsigned step, double residual_norm) override
  {
    return is_done({step, residual_norm, residual, [this] { return solution; }})
               ? success
               : SolverControl::check(step, residual_norm);
  }

  const double *solution = nullptr, *residual = nullptr;

private:
  std::function<bool(const PcgState &)> is_done;
};

/// Shows its residual to the control.
class Solver : public dealii::SolverCG<Vector>
{
public:
  Solver(Control &control, dealii::VectorMemory<Vector> &memory)
      : SolverCG(control, memory), control(control)
  {
  }

private:
  void print_vectors(unsigned /*step*/, const Vector & /*x*/, const Vector &r,
                     const Vector & /*direction*/) const override
  {
    control.residual = r.begin();
  }

  Control &control;
};
} // namespace

PcgResult solve_pcg(const PreconditionedOperator &system, const double *rhs, double *solution,
                    unsigned maximum_iterations,
                    const std::function<bool(const PcgState &)> &is_done)
{
  if (system.range.size() == 0)
    return {true, {}};
  Vector b(owned_indices(system.range), system.communicator);
  Vector x(b);
  std::copy_n(rhs, system.range.local_size(), b.begin());

  PcgResult result;
  Control control(maximum_iterations, is_done);
  control.solution = x.begin();
  control.residual = b.begin();
  dealii::PrimitiveVectorMemory<Vector> memory;
  Solver solver(control, memory);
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
  result.eigenvalues = LanczosMatrix(matrix.energies, preconditioner.energies).eigenvalues();
  return result;
}

PcgResult solve_pcg(const substructuring::FetiDp &dual, const double *rhs, double *solution,
                    unsigned maximum_iterations,
                    const std::function<bool(const PcgState &)> &is_done)
{
  const PreconditionedOperator system = dual.iterated();
  std::vector<double> residual(dual.n_primal_entries());
  const auto is_primal_done = [&](const PcgState &state)
  {
    dual.primal_residual(state.residual, residual.data());
    const double norm = std::sqrt(
        parallel::dot(system.communicator, residual.size(), residual.data(), residual.data()));
    const auto primal_solution = [&]
    {
      dual.solution(rhs, state.solution(), solution);
      return solution;
    };
    return is_done({state.iteration, norm, residual.data(), primal_solution});
  };
  std::vector<double> lambda(system.range.local_size());
  PcgResult result =
      solve_pcg(system, dual.rhs(rhs).data(), lambda.data(), maximum_iterations, is_primal_done);
  dual.solution(rhs, lambda.data(), solution);
  return result;
}
} // namespace tessera
