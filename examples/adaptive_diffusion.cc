// Continuous elements for -div(rho grad u) = 1 on an adaptive p4est mesh, with inclusions of
// contrast 1e6. Each system is solved with Trilinos's AMG, with Tessera and with a direct solver.
// The lines marked "Tessera" are all that the change from AMG takes.
//
//     mpirun -n 3 adaptive_diffusion DIMENSION
//
// It fails unless Tessera agrees with the direct solver and takes at most 25 iterations.

#include <tessera/precondition_bddc.h> // Tessera

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/grid_refinement.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_solver.h>
#include <deal.II/lac/trilinos_sparsity_pattern.h>
#include <deal.II/numerics/error_estimator.h>

#include <iostream>

namespace
{
using namespace dealii;
using GlobalVector = TrilinosWrappers::MPI::Vector;

template <int dim>
class Diffusion
{
public:
  bool run()
  {
    GridGenerator::hyper_cube(mesh);
    mesh.refine_global(dim == 2 ? 5 : 3);
    bool passed = true;
    for (unsigned cycle = 0; cycle < 3; ++cycle)
    {
      if (cycle > 0)
        refine();
      set_up();
      assemble();
      passed = solve() && passed;
    }
    return passed;
  }

private:
  static double coefficient(const Point<dim> &p)
  {
    double wave = 1;
    for (unsigned d = 0; d < dim; ++d)
      wave *= std::sin((dim == 2 ? 23 : 11) * p[d] + 3 * p[(d + 1) % dim]);
    return wave > 0.3 ? 1e6 : 1;
  }

  void set_up()
  {
    dofs.distribute_dofs(element);
    const IndexSet &owned = dofs.locally_owned_dofs();
    relevant = DoFTools::extract_locally_relevant_dofs(dofs);
    constraints.clear();
    constraints.reinit(relevant);
    DoFTools::make_hanging_node_constraints(dofs, constraints);
    DoFTools::make_zero_boundary_constraints(dofs, constraints);
    constraints.close();

    TrilinosWrappers::SparsityPattern pattern(owned, owned, relevant, MPI_COMM_WORLD);
    DoFTools::make_sparsity_pattern(dofs, pattern, constraints, false);
    pattern.compress();
    matrix.reinit(pattern);
    rhs.reinit(owned, MPI_COMM_WORLD);
    solution.reinit(owned, MPI_COMM_WORLD);
  }

  void assemble()
  {
    FEValues<dim> values(element, QGauss<dim>(element.degree + 1),
                         update_values | update_gradients | update_JxW_values);
    const unsigned n = element.n_dofs_per_cell();
    FullMatrix<double> cell_matrix(n, n);
    Vector<double> cell_rhs(n);
    std::vector<types::global_dof_index> indices(n);
    for (const auto &cell : dofs.active_cell_iterators())
    {
      if (!cell->is_locally_owned())
        continue;
      values.reinit(cell);
      cell_matrix = 0;
      cell_rhs = 0;
      const double rho = coefficient(cell->center());
      for (const unsigned q : values.quadrature_point_indices())
        for (unsigned i = 0; i < n; ++i)
        {
          for (unsigned j = 0; j < n; ++j)
            cell_matrix(i, j) +=
                rho * values.shape_grad(i, q) * values.shape_grad(j, q) * values.JxW(q);
          cell_rhs(i) += values.shape_value(i, q) * values.JxW(q);
        }
      cell->get_dof_indices(indices);
      constraints.distribute_local_to_global(cell_matrix, cell_rhs, indices, matrix, rhs);
      bddc.add_cell(cell_matrix, indices, constraints); // Tessera
    }
    matrix.compress(VectorOperation::add);
    rhs.compress(VectorOperation::add);
  }

  template <typename Preconditioner>
  unsigned iterate(const Preconditioner &preconditioner)
  {
    IterationNumberControl control(1000, 1e-8 * rhs.l2_norm());
    solution = 0;
    SolverCG<GlobalVector>(control).solve(matrix, solution, rhs, preconditioner);
    return control.last_step();
  }

  bool solve()
  {
    TrilinosWrappers::PreconditionAMG amg;
    amg.initialize(matrix);
    const unsigned amg_iterations = iterate(amg);

    bddc.initialize(matrix);                   // Tessera
    const unsigned iterations = iterate(bddc); // Tessera

    GlobalVector difference(rhs);
    SolverControl unused;
    TrilinosWrappers::SolverDirect(unused).solve(matrix, difference, rhs);
    difference -= solution;
    const double error = difference.linfty_norm() / solution.linfty_norm();
    if (Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0)
      std::cout << dofs.n_dofs() << " unknowns: AMG takes " << amg_iterations
                << " iterations, Tessera " << iterations << " with " << bddc.n_subdomains()
                << " subdomains; it differs from the direct solver by " << error << std::endl;
    return iterations <= 25 && error < 1e-6;
  }

  void refine()
  {
    constraints.distribute(solution);
    GlobalVector ghosted(dofs.locally_owned_dofs(), relevant, MPI_COMM_WORLD);
    ghosted = solution;
    Vector<float> indicators(mesh.n_active_cells());
    KellyErrorEstimator<dim>::estimate(dofs, QGauss<dim - 1>(element.degree + 1), {}, ghosted,
                                       indicators);
    parallel::distributed::GridRefinement::refine_and_coarsen_fixed_number(mesh, indicators, 0.3,
                                                                           0);
    mesh.execute_coarsening_and_refinement();
  }

  parallel::distributed::Triangulation<dim> mesh{MPI_COMM_WORLD};
  FE_Q<dim> element{dim == 2 ? 2 : 1};
  DoFHandler<dim> dofs{mesh};
  IndexSet relevant;
  AffineConstraints<double> constraints;
  TrilinosWrappers::SparseMatrix matrix;
  GlobalVector rhs, solution;
  tessera::PreconditionBDDC bddc; // Tessera
};
} // namespace

int main(int argc, char **argv)
{
  const bool in_3d = argc > 1 && std::string(argv[1]) == "3";
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  return (in_3d ? Diffusion<3>().run() : Diffusion<2>().run()) ? 0 : 1;
}
