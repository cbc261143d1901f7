// PreconditionBDDC with each kind of matrix and vector, on a grid of resistors whose right-hand
// side is made from a known solution. The serial kinds run before MPI is initialized.

#include "support/checks.h"

#include <tessera/precondition_bddc.h>

#include <deal.II/lac/block_sparse_matrix.h>
#include <deal.II/lac/block_vector.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/linear_operator_tools.h>
#include <deal.II/lac/petsc_block_sparse_matrix.h>
#include <deal.II/lac/petsc_solver.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/trilinos_block_sparse_matrix.h>
#include <deal.II/lac/trilinos_solver.h>
#include <deal.II/numerics/matrix_tools.h>

#include <malloc.h>

#include <thread>

extern "C"
{
  int openblas_get_num_threads();
  void openblas_set_num_threads(int);
}

using namespace dealii;
using namespace tessera::testing;
using tessera::PreconditionBDDC;

namespace
{
constexpr unsigned side = 60, size = side * side;
using Indices = std::vector<types::global_dof_index>;

/// Square cells, each a ring of four resistors. The first row of nodes is grounded.
struct Grid
{
  Grid()
  {
    for (unsigned i = 0; i < side; ++i)
      constraints.add_line(i);
    constraints.close();
    for_each_cell([&](const auto &, const Indices &indices)
                  { constraints.add_entries_local_to_global(indices, pattern); });
  }

  template <typename Visitor>
  void for_each_cell(Visitor visit, const IndexSet &owned = complete_index_set(size)) const
  {
    const std::array<double, 16> ring{2, -1, -1, 0, -1, 2, 0, -1, -1, 0, 2, -1, 0, -1, -1, 2};
    for (const unsigned i : owned)
      if (i % side + 1 < side && i + side < size)
        visit(FullMatrix<double>(4, 4, ring.data()) *= i % 7 == 0 ? 100 : 1,
              Indices{i, i + 1, i + side, i + side + 1});
  }

  void add_to(PreconditionBDDC &bddc, const IndexSet &owned = complete_index_set(size)) const
  {
    for_each_cell([&](const auto &cell, const Indices &indices)
                  { bddc.add_cell(cell, indices, constraints); },
                  owned);
  }

  template <typename Matrix>
  void assemble(Matrix &matrix, PreconditionBDDC &bddc,
                const IndexSet &owned = complete_index_set(size)) const
  {
    for_each_cell([&](const auto &cell, const Indices &indices)
                  { constraints.distribute_local_to_global(cell, indices, matrix); },
                  owned);
    matrix.compress(VectorOperation::add);
    add_to(bddc, owned);
    bddc.initialize(matrix);
  }

  BlockDynamicSparsityPattern in_halves() const
  {
    const Indices halves{size / 2, size / 2};
    BlockDynamicSparsityPattern blocks(halves, halves);
    for (const auto &entry : pattern)
      blocks.add(entry.row(), entry.column());
    return blocks;
  }

  AffineConstraints<double> constraints;
  DynamicSparsityPattern pattern{size};
};

/// The largest error of `solve(control, solution, rhs)` in 20 iterations.
template <typename Matrix, typename Vector, typename Solve>
double error_of(const Matrix &matrix, Vector exact, Solve solve)
{
  Vector solution(exact);
  Vector rhs(exact);
  for (const unsigned i : exact.locally_owned_elements())
    exact(i) = std::sin(i);
  exact.compress(VectorOperation::insert);
  matrix.vmult(rhs, exact);
  SolverControl control(20, 1e-11 * rhs.l2_norm());
  solve(control, solution, rhs);
  solution -= exact;
  return solution.linfty_norm();
}

template <typename Matrix, typename Vector, typename Preconditioner>
double error_of_cg(const Matrix &matrix, const Vector &zero, const Preconditioner &preconditioner)
{
  return error_of(matrix, zero,
                  [&](SolverControl &control, Vector &solution, const Vector &rhs)
                  { SolverCG<Vector>(control).solve(matrix, solution, rhs, preconditioner); });
}

/// The largest difference between vmult() on seven vectors at once and on each alone, relative to
/// the latter.
template <typename Vector>
double error_of_block(const Vector &zero, const PreconditionBDDC &bddc)
{
  std::vector<Vector> sources(7, zero);
  std::vector<Vector> together = sources;
  for (unsigned k = 0; k < sources.size(); ++k)
  {
    for (const unsigned i : zero.locally_owned_elements())
      sources[k](i) = std::cos(k * i);
    sources[k].compress(VectorOperation::insert);
  }
  bddc.vmult(together, sources);
  double error = 0;
  for (unsigned k = 0; k < sources.size(); ++k)
  {
    Vector alone(zero);
    bddc.vmult(alone, sources[k]);
    together[k] -= alone;
    error += together[k].linfty_norm() / alone.linfty_norm();
  }
  return error;
}

double heap()
{
  const auto counts = mallinfo2();
  return static_cast<double>(counts.uordblks + counts.hblkhd);
}

/// What holds in a program that never initializes MPI. Claims can be printed only afterwards.
struct Serial
{
  explicit Serial(const Grid &grid)
  {
    SparsityPattern pattern;
    pattern.copy_from(grid.pattern);
    SparseMatrix<double> matrix(pattern);
    PreconditionBDDC bddc;
    openblas_set_num_threads(2);
    grid.assemble(matrix, bddc);
    const Vector<double> zero(size);
    errors["SparseMatrix"] = error_of_cg(matrix, zero, bddc);
    errors["linear_operator"] = error_of_cg(matrix, zero, linear_operator(matrix, bddc));
    errors["several vectors at once"] = error_of_block(zero, bddc);
    blas_threads = openblas_get_num_threads();

    const auto reported = static_cast<double>(bddc.memory_consumption());
    const double before = heap();
    bddc.clear();
    memory_share = reported / (before - heap());

    std::vector<std::thread> threads;
    for (unsigned t = 0; t < 4; ++t)
      threads.emplace_back(
          [&, t]
          { grid.add_to(bddc, Utilities::create_evenly_distributed_partitioning(t, 4, size)); });
    for (std::thread &thread : threads)
      thread.join();
    bddc.initialize(matrix);
    const PreconditionBDDC moved = std::move(bddc);
    errors["cells from four threads"] = error_of_cg(matrix, zero, moved);

    BlockSparsityPattern block_pattern;
    block_pattern.copy_from(grid.in_halves());
    BlockSparseMatrix<double> blocks(block_pattern);
    PreconditionBDDC other;
    grid.assemble(blocks, other);
    errors["BlockSparseMatrix"] = error_of_cg(blocks, BlockVector<double>(2, size / 2), other);

    Vector<double> solution(size);
    Vector<double> rhs(size);
    MatrixTools::apply_boundary_values({{size - 1, 0.0}}, matrix, solution, rhs);
    grid.add_to(other);
    try
    {
      other.initialize(matrix);
    }
    catch (const std::runtime_error &error)
    {
      refusal = error.what();
    }
  }

  std::map<std::string, double> errors;
  double memory_share;
  int blas_threads;
  std::string refusal;
};

IndexSet in_both(const IndexSet &half)
{
  IndexSet both(size);
  both.add_indices(half);
  both.add_indices(half, size / 2);
  return both;
}

/// Each rank owns a part of either half of the rows, as after a renumbering by component.
void solve_on_trilinos(const Grid &grid, const IndexSet &half,
                       std::map<std::string, double> &errors)
{
  using Vector = TrilinosWrappers::MPI::Vector;
  const IndexSet owned = in_both(half);
  TrilinosWrappers::SparseMatrix matrix;
  matrix.reinit(owned, grid.pattern, MPI_COMM_WORLD);
  PreconditionBDDC bddc;
  grid.assemble(matrix, bddc, owned);
  const Vector zero(owned, MPI_COMM_WORLD);
  errors["Trilinos"] = error_of_cg(matrix, zero, bddc);
  errors["Trilinos, several vectors at once"] = error_of_block(zero, bddc);
  errors["Trilinos's own CG"] =
      error_of(matrix, zero,
               [&](SolverControl &control, Vector &solution, const Vector &rhs)
               { TrilinosWrappers::SolverCG(control).solve(matrix, solution, rhs, bddc); });
  errors["Trilinos's linear operators"] =
      error_of(matrix, zero,
               [&](SolverControl &control, Vector &solution, const Vector &rhs)
               {
                 SolverCG<Vector> cg(control);
                 solution = inverse_operator(linear_operator<Vector>(matrix), cg,
                                             linear_operator<Vector>(matrix, bddc)) *
                            rhs;
               });

  const IndexSet range =
      Utilities::MPI::create_evenly_distributed_partitioning(MPI_COMM_WORLD, size);
  matrix.reinit(range, grid.pattern, MPI_COMM_WORLD);
  grid.assemble(matrix, bddc, range);
  errors["distributed::Vector"] = error_of_cg(
      matrix,
      LinearAlgebra::distributed::Vector<double>(range, complete_index_set(size), MPI_COMM_WORLD),
      bddc);

  TrilinosWrappers::BlockSparseMatrix blocks;
  blocks.reinit({half, half}, grid.in_halves(), MPI_COMM_WORLD);
  grid.assemble(blocks, bddc, owned);
  errors["Trilinos with blocks"] =
      error_of_cg(blocks, TrilinosWrappers::MPI::BlockVector({half, half}, MPI_COMM_WORLD), bddc);
}

void solve_on_petsc(const Grid &grid, const IndexSet &half, std::map<std::string, double> &errors)
{
  const IndexSet range =
      Utilities::MPI::create_evenly_distributed_partitioning(MPI_COMM_WORLD, size);
  PETScWrappers::MPI::SparseMatrix matrix;
  matrix.reinit(range, range, grid.pattern, MPI_COMM_WORLD);
  PreconditionBDDC bddc;
  grid.assemble(matrix, bddc, range);
  const PETScWrappers::MPI::Vector zero(range, MPI_COMM_WORLD);
  errors["PETSc"] = error_of_cg(matrix, zero, bddc);
  errors["PETSc's own CG"] = error_of(
      matrix, zero,
      [&](SolverControl &control, auto &solution, const auto &rhs)
      { PETScWrappers::SolverCG(control, MPI_COMM_WORLD).solve(matrix, solution, rhs, bddc); });
  errors["PETSc's linear_operator"] =
      error_of_cg(matrix, zero, linear_operator<PETScWrappers::MPI::Vector>(matrix, bddc));

  PETScWrappers::MPI::BlockSparseMatrix blocks;
  blocks.reinit({half, half}, grid.in_halves(), MPI_COMM_WORLD);
  grid.assemble(blocks, bddc, in_both(half));
  errors["PETSc with blocks"] =
      error_of_cg(blocks, PETScWrappers::MPI::BlockVector({half, half}, MPI_COMM_WORLD), bddc);
}
} // namespace

int main(int argc, char **argv)
{
  const Grid grid;
  Serial serial(grid);
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  const IndexSet half =
      Utilities::MPI::create_evenly_distributed_partitioning(MPI_COMM_WORLD, size / 2);
  solve_on_trilinos(grid, half, serial.errors);
  solve_on_petsc(grid, half, serial.errors);
  for (const auto &[kind, error] : serial.errors)
    expect_at_most("the error with " + kind, error, 1e-7);
  expect_near("memory_consumption() over what clear() frees", serial.memory_share, 1, 0.4);
  expect("OpenBLAS has its threads back", serial.blas_threads == 2);
  print(serial.refusal);
}
