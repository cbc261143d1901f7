// Poisson's equation on a disk with hanging nodes, with deal.II's serial matrix and no MPI. The
// lines marked "Tessera" are all that it takes.
//
// It fails unless Tessera agrees with the direct solver and takes at most 25 iterations.

#include <tessera/precondition_bddc.h> // Tessera

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/sparse_direct.h>

#include <iostream>

using namespace dealii;

int main()
{
  Triangulation<2> mesh;
  GridGenerator::hyper_ball(mesh);
  mesh.refine_global(4);
  for (const auto &cell : mesh.active_cell_iterators())
    if (cell->center().norm() < 0.5)
      cell->set_refine_flag();
  mesh.execute_coarsening_and_refinement();

  const FE_Q<2> element(2);
  DoFHandler<2> dofs(mesh);
  dofs.distribute_dofs(element);
  AffineConstraints<double> constraints;
  DoFTools::make_hanging_node_constraints(dofs, constraints);
  DoFTools::make_zero_boundary_constraints(dofs, constraints);
  constraints.close();
  DynamicSparsityPattern couplings(dofs.n_dofs());
  DoFTools::make_sparsity_pattern(dofs, couplings, constraints, false);
  SparsityPattern pattern;
  pattern.copy_from(couplings);
  SparseMatrix<double> matrix(pattern);
  Vector<double> rhs(dofs.n_dofs());
  tessera::PreconditionBDDC bddc; // Tessera

  FEValues<2> values(element, QGauss<2>(3), update_values | update_gradients | update_JxW_values);
  std::vector<types::global_dof_index> indices(values.dofs_per_cell);
  for (const auto &cell : dofs.active_cell_iterators())
  {
    values.reinit(cell);
    FullMatrix<double> cell_matrix(indices.size());
    Vector<double> cell_rhs(indices.size());
    for (const unsigned q : values.quadrature_point_indices())
      for (const unsigned i : values.dof_indices())
      {
        for (const unsigned j : values.dof_indices())
          cell_matrix(i, j) += values.shape_grad(i, q) * values.shape_grad(j, q) * values.JxW(q);
        cell_rhs(i) += values.shape_value(i, q) * values.JxW(q);
      }
    cell->get_dof_indices(indices);
    constraints.distribute_local_to_global(cell_matrix, cell_rhs, indices, matrix, rhs);
    bddc.add_cell(cell_matrix, indices, constraints); // Tessera
  }

  bddc.initialize(matrix); // Tessera
  Vector<double> solution(rhs.size());
  SolverControl control(25, 1e-8 * rhs.l2_norm());
  SolverCG<Vector<double>>(control).solve(matrix, solution, rhs, bddc); // Tessera

  SparseDirectUMFPACK().solve(matrix, rhs);
  rhs -= solution;
  const double error = rhs.linfty_norm() / solution.linfty_norm();
  std::cout << dofs.n_dofs() << " unknowns take " << control.last_step()
            << " iterations, and differ from the direct solver by " << error << std::endl;
  return error < 1e-6 ? 0 : 1;
}
