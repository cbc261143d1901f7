// curl(rho curl E) + E = f with Nedelec's elements and a conducting boundary, on Trilinos. Tessera
// needs no discrete gradient and no coordinates.
//
//     mpirun -n 3 curl_curl

#include "compare.h"

#include <tessera/precondition_bddc.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_nedelec.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/filtered_iterator.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/trilinos_solver.h>
#include <deal.II/lac/trilinos_sparsity_pattern.h>

using namespace dealii;

int main(int argc, char **argv)
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  parallel::distributed::Triangulation<3> mesh(MPI_COMM_WORLD);
  GridGenerator::subdivided_hyper_cube(mesh, 3);
  mesh.refine_global(2);

  const FE_Nedelec<3> element(0);
  DoFHandler<3> dofs(mesh);
  dofs.distribute_dofs(element);
  AffineConstraints<double> constraints(DoFTools::extract_locally_relevant_dofs(dofs));
  DoFTools::make_zero_boundary_constraints(dofs, constraints);
  constraints.close();
  TrilinosWrappers::SparsityPattern pattern(dofs.locally_owned_dofs(), MPI_COMM_WORLD);
  DoFTools::make_sparsity_pattern(dofs, pattern, constraints, false);
  pattern.compress();
  TrilinosWrappers::SparseMatrix matrix(pattern);
  TrilinosWrappers::MPI::Vector rhs(dofs.locally_owned_dofs(), MPI_COMM_WORLD);
  tessera::PreconditionBDDC bddc;

  FEValues<3> values(element, QGauss<3>(2), update_values | update_gradients | update_JxW_values);
  const auto &e = values[FEValuesExtractors::Vector(0)];
  std::vector<types::global_dof_index> indices(values.dofs_per_cell);
  for (const auto &cell : dofs.active_cell_iterators() | IteratorFilters::LocallyOwnedCell())
  {
    values.reinit(cell);
    const double rho = cell->center().distance({0.4, 0.5, 0.6}) < 0.3 ? 1e-3 : 1;
    FullMatrix<double> cell_matrix(indices.size());
    Vector<double> cell_rhs(indices.size());
    for (const unsigned q : values.quadrature_point_indices())
      for (const unsigned i : values.dof_indices())
      {
        for (const unsigned j : values.dof_indices())
          cell_matrix(i, j) +=
              (rho * e.curl(i, q) * e.curl(j, q) + e.value(i, q) * e.value(j, q)) * values.JxW(q);
        cell_rhs(i) += e.value(i, q)[0] * values.JxW(q);
      }
    cell->get_dof_indices(indices);
    constraints.distribute_local_to_global(cell_matrix, cell_rhs, indices, matrix, rhs);
    bddc.add_cell(cell_matrix, indices, constraints);
  }
  matrix.compress(VectorOperation::add);
  rhs.compress(VectorOperation::add);

  bddc.initialize(matrix);
  return solve_and_compare<TrilinosWrappers::SolverDirect>(matrix, rhs, bddc);
}
