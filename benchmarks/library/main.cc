// Solves one problem with one preconditioner, and prints the cost as JSON.
//
//     library_benchmark DIMENSION EQUATION MESH CELLS DEGREE CONTRAST POISSON_RATIO SOLVER
//     [OPTION...]
//
// SOLVER is tessera, `ml SMOOTHER SWEEPS THRESHOLD COARSEST_SIZE`, or ams with PETSc's options.

#include "problem.h"

#include <tessera/precondition_bddc.h>

#include <deal.II/lac/petsc_sparse_matrix.h>
#include <deal.II/lac/solver_cg.h>

#include <Teuchos_ParameterList.hpp>
#include <petscpc.h>

#include <chrono>
#include <iostream>

namespace benchmark
{
namespace
{
template <typename Work>
double seconds_of(Work work)
{
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

template <typename Matrix, typename Vector, typename Preconditioner>
void solve(const Matrix &matrix, const Vector &rhs, const Preconditioner &preconditioner,
           double setup)
{
  Vector solution(rhs);
  solution = 0;
  IterationNumberControl control(5000, 1e-8 * rhs.l2_norm());
  const double seconds =
      seconds_of([&] { SolverCG<Vector>(control).solve(matrix, solution, rhs, preconditioner); });
  Vector residual(rhs);
  std::cout << "{\"unknowns\": " << rhs.size() << ", \"setup\": " << setup
            << ", \"solve\": " << seconds << ", \"iterations\": " << control.last_step()
            << ", \"residual\": " << matrix.residual(residual, solution, rhs) / rhs.l2_norm() << "}"
            << std::endl;
}

template <int dim>
void run_on_trilinos(const Problem<dim> &problem, const std::vector<std::string> &solver)
{
  const IndexSet all = complete_index_set(problem.dofs.n_dofs());
  TrilinosWrappers::SparseMatrix matrix;
  matrix.reinit(all, problem.pattern, MPI_COMM_WORLD);
  TrilinosWrappers::MPI::Vector rhs(all, MPI_COMM_WORLD);
  if (solver.at(0) == "tessera")
  {
    tessera::PreconditionBDDC bddc;
    double setup = 0;
    problem.assemble(matrix, rhs,
                     [&](const auto &cell_matrix, const auto &indices) {
                       setup += seconds_of(
                           [&] { bddc.add_cell(cell_matrix, indices, problem.constraints); });
                     });
    setup += seconds_of([&] { bddc.initialize(matrix); });
    return solve(matrix, rhs, bddc, setup);
  }

  problem.assemble(matrix, rhs, [](const auto &...) {});
  TrilinosWrappers::PreconditionAMG::AdditionalData data;
  data.smoother_type = solver.at(1).c_str();
  data.smoother_sweeps = std::stoi(solver.at(2));
  data.aggregation_threshold = std::stod(solver.at(3));
  Teuchos::ParameterList list;
  std::unique_ptr<Epetra_MultiVector> unused;
  data.set_parameters(list, unused, matrix);
  std::vector<double> modes = problem.near_kernel();
  list.set("coarse: max size", std::stoi(solver.at(4)));
  list.set("PDE equations", static_cast<int>(problem.dofs.get_fe().n_components()));
  list.set("null space: type", "pre-computed");
  list.set("null space: dimension", static_cast<int>(modes.size() / all.size()));
  list.set("null space: vectors", modes.data());
  TrilinosWrappers::PreconditionAMG amg;
  solve(matrix, rhs, amg, seconds_of([&] { amg.initialize(matrix, list); }));
}

void check(PetscErrorCode code)
{
  AssertThrow(code == 0, ExcMessage("PETSc failed."));
}

/// hypre's auxiliary-space Maxwell solver.
struct Ams
{
  void vmult(PETScWrappers::MPI::Vector &dst, const PETScWrappers::MPI::Vector &src) const
  {
    check(PCApply(handle, src, dst));
  }

  PC handle = nullptr;
};

template <int dim>
void run_ams(const Problem<dim> &problem)
{
  const unsigned n = problem.dofs.n_dofs();
  PETScWrappers::SparseMatrix matrix(problem.pattern);
  PETScWrappers::MPI::Vector rhs(MPI_COMM_SELF, n, n);
  problem.assemble(matrix, rhs, [](const auto &...) {});

  PETScWrappers::SparseMatrix gradient(n, problem.mesh.n_vertices(), 2);
  for (const auto &cell : problem.dofs.active_cell_iterators())
    for (const unsigned l : cell->line_indices())
      for (const unsigned end : {0, 1})
        gradient.set(cell->line(l)->dof_index(0), cell->line(l)->vertex_index(end), 2.0 * end - 1);
  gradient.compress(VectorOperation::insert);
  std::vector<double> coordinates;
  for (const Point<dim> &vertex : problem.mesh.get_vertices())
    for (unsigned d = 0; d < dim; ++d)
      coordinates.push_back(vertex[d]);

  Ams ams;
  const auto set_up = [&]
  {
    check(PCCreate(MPI_COMM_SELF, &ams.handle));
    check(PCSetOperators(ams.handle, matrix, matrix));
    check(PCSetType(ams.handle, PCHYPRE));
    check(PCHYPRESetType(ams.handle, "ams"));
    check(PCSetFromOptions(ams.handle));
    check(PCHYPRESetDiscreteGradient(ams.handle, gradient));
    check(PCSetCoordinates(ams.handle, dim, static_cast<int>(problem.mesh.n_vertices()),
                           coordinates.data()));
    check(PCSetUp(ams.handle));
  };
  solve(matrix, rhs, ams, seconds_of(set_up));
  check(PCDestroy(&ams.handle));
}

template <int dim>
void run(const Case &spec, const std::vector<std::string> &solver)
{
  const Problem<dim> problem(spec);
  if (solver.at(0) == "ams")
    run_ams(problem);
  else
    run_on_trilinos(problem, solver);
}
} // namespace
} // namespace benchmark

int main(int argc, char **argv)
{
  const std::vector<std::string> words(argv, argv + argc);
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  const auto whole = [&](unsigned i) { return static_cast<unsigned>(std::stoul(words.at(i))); };
  const benchmark::Case spec{
      words.at(2), words.at(3), whole(4), whole(5), std::stod(words.at(6)), std::stod(words.at(7))};
  (whole(1) == 2 ? benchmark::run<2> : benchmark::run<3>)(spec, {words.begin() + 8, words.end()});
}
