#pragma once

#include <deal.II/base/mpi.h>
#include <deal.II/lac/solver_cg.h>

#include <iostream>

/// Solves in at most 25 iterations, or throws. Returns the exit status: 0 if the result is that of
/// the direct solver, whose constructor gets @p more.
template <typename DirectSolver, typename Matrix, typename Vector, typename Preconditioner,
          typename... More>
int solve_and_compare(const Matrix &matrix, const Vector &rhs, const Preconditioner &preconditioner,
                      const More &...more)
{
  Vector solution(rhs);
  solution = 0;
  dealii::SolverControl control(25, 1e-8 * rhs.l2_norm());
  dealii::SolverCG<Vector>(control).solve(matrix, solution, rhs, preconditioner);

  Vector difference(rhs);
  dealii::SolverControl unused;
  DirectSolver direct(unused, more...);
  direct.solve(matrix, difference, rhs);
  difference -= solution;
  const double error = difference.linfty_norm() / solution.linfty_norm();
  if (dealii::Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0)
    std::cout << rhs.size() << " unknowns take " << control.last_step()
              << " iterations, and differ from the direct solver by " << error << std::endl;
  return error < 1e-6 ? 0 : 1;
}
