// A clamped elastic cube under its own weight, with inclusions that are a million times stiffer,
// on PETSc. Tessera needs no rigid-body modes.
//
//     mpirun -n 3 elasticity

#include "compare.h"

#include <tessera/precondition_bddc.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/filtered_iterator.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/petsc_solver.h>
#include <deal.II/lac/petsc_sparse_matrix.h>
#include <deal.II/lac/sparsity_tools.h>

using namespace dealii;

int main(int argc, char **argv)
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  parallel::distributed::Triangulation<3> mesh(MPI_COMM_WORLD);
  GridGenerator::subdivided_hyper_cube(mesh, 3, 0, 1, true);
  mesh.refine_global(2);

  const FESystem<3> element(FE_Q<3>(1), 3);
  DoFHandler<3> dofs(mesh);
  dofs.distribute_dofs(element);
  const IndexSet &owned = dofs.locally_owned_dofs();
  const IndexSet relevant = DoFTools::extract_locally_relevant_dofs(dofs);
  AffineConstraints<double> constraints(relevant);
  DoFTools::make_zero_boundary_constraints(dofs, 0, constraints);
  constraints.close();
  DynamicSparsityPattern pattern(relevant);
  DoFTools::make_sparsity_pattern(dofs, pattern, constraints, false);
  SparsityTools::distribute_sparsity_pattern(pattern, owned, MPI_COMM_WORLD, relevant);
  PETScWrappers::MPI::SparseMatrix matrix;
  matrix.reinit(owned, owned, pattern, MPI_COMM_WORLD);
  PETScWrappers::MPI::Vector rhs(owned, MPI_COMM_WORLD);
  tessera::PreconditionBDDC bddc;

  FEValues<3> values(element, QGauss<3>(2), update_values | update_gradients | update_JxW_values);
  const auto &u = values[FEValuesExtractors::Vector(0)];
  std::vector<types::global_dof_index> indices(values.dofs_per_cell);
  for (const auto &cell : dofs.active_cell_iterators() | IteratorFilters::LocallyOwnedCell())
  {
    values.reinit(cell);
    const Point<3> p = cell->center();
    const double mu =
        std::sin(11 * p[0]) * std::sin(9 * p[1]) * std::sin(13 * p[2]) > 0.3 ? 1e6 : 1;
    const double lambda = 1.5 * mu;
    FullMatrix<double> cell_matrix(indices.size());
    Vector<double> cell_rhs(indices.size());
    for (const unsigned q : values.quadrature_point_indices())
      for (const unsigned i : values.dof_indices())
      {
        for (const unsigned j : values.dof_indices())
          cell_matrix(i, j) += (2 * mu * u.symmetric_gradient(i, q) * u.symmetric_gradient(j, q) +
                                lambda * u.divergence(i, q) * u.divergence(j, q)) *
                               values.JxW(q);
        cell_rhs(i) -= u.value(i, q)[2] * values.JxW(q);
      }
    cell->get_dof_indices(indices);
    constraints.distribute_local_to_global(cell_matrix, cell_rhs, indices, matrix, rhs);
    bddc.add_cell(cell_matrix, indices, constraints);
  }
  matrix.compress(VectorOperation::add);
  rhs.compress(VectorOperation::add);

  bddc.initialize(matrix);
  return solve_and_compare<PETScWrappers::SparseDirectMUMPS>(matrix, rhs, bddc, MPI_COMM_WORLD);
}
