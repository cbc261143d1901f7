// The symmetric interior penalty method for Poisson's equation on an L-shaped mesh with hanging
// nodes, through MeshWorker::mesh_loop() and on all threads. The copier hands Tessera the faces'
// matrices as it does the cells'.
//
//     mpirun -n 3 sipg

#include "compare.h"

#include <tessera/precondition_bddc.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/trilinos_solver.h>
#include <deal.II/lac/trilinos_sparsity_pattern.h>
#include <deal.II/meshworker/mesh_loop.h>
#include <deal.II/meshworker/scratch_data.h>

using namespace dealii;

namespace
{
constexpr unsigned degree = 3;
using Cell = DoFHandler<2>::active_cell_iterator;
using Scratch = MeshWorker::ScratchData<2>;

struct Form
{
  explicit Form(const std::vector<types::global_dof_index> &indices)
      : indices(indices), matrix(indices.size()), rhs(indices.size())
  {
  }

  std::vector<types::global_dof_index> indices;
  FullMatrix<double> matrix;
  Vector<double> rhs;
};

using Forms = std::vector<Form>;

void on_cell(const Cell &cell, Scratch &scratch, Forms &forms)
{
  const FEValues<2> &values = scratch.reinit(cell);
  Form &form = forms.emplace_back(scratch.get_local_dof_indices());
  for (const unsigned q : values.quadrature_point_indices())
    for (const unsigned i : values.dof_indices())
    {
      for (const unsigned j : values.dof_indices())
        form.matrix(i, j) += values.shape_grad(i, q) * values.shape_grad(j, q) * values.JxW(q);
      form.rhs(i) += values.shape_value(i, q) * values.JxW(q);
    }
}

double penalty(const Cell &cell, unsigned face)
{
  return degree * (degree + 1) * cell->face(face)->measure() / cell->measure();
}

/// @p jump and @p flux take a shape function and a quadrature point.
template <typename Values, typename Jump, typename Flux>
void add_face_terms(const Values &values, Jump jump, Flux flux, double sigma, Form &form)
{
  for (unsigned q = 0; q < values.n_quadrature_points; ++q)
    for (unsigned i = 0; i < form.indices.size(); ++i)
      for (unsigned j = 0; j < form.indices.size(); ++j)
        form.matrix(i, j) +=
            (sigma * jump(i, q) * jump(j, q) - flux(i, q) * jump(j, q) - jump(i, q) * flux(j, q)) *
            values.JxW(q);
}

void on_boundary(const Cell &cell, unsigned face, Scratch &scratch, Forms &forms)
{
  const auto &values = scratch.reinit(cell, face);
  add_face_terms(
      values, [&](unsigned i, unsigned q) { return values.shape_value(i, q); },
      [&](unsigned i, unsigned q) { return values.shape_grad(i, q) * values.normal_vector(q); },
      penalty(cell, face), forms.emplace_back(scratch.get_local_dof_indices()));
}

void on_face(const Cell &cell, unsigned face, unsigned subface, const Cell &other,
             unsigned other_face, unsigned other_subface, Scratch &scratch, Forms &forms)
{
  const auto &values = scratch.reinit(cell, face, subface, other, other_face, other_subface);
  add_face_terms(
      values, [&](unsigned i, unsigned q) { return values.jump_in_shape_values(i, q); },
      [&](unsigned i, unsigned q)
      { return values.average_of_shape_gradients(i, q) * values.normal(q); },
      (penalty(cell, face) + penalty(other, other_face)) / 2,
      forms.emplace_back(values.get_interface_dof_indices()));
}
} // namespace

int main(int argc, char **argv)
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv);
  parallel::distributed::Triangulation<2> mesh(MPI_COMM_WORLD);
  GridGenerator::hyper_L(mesh);
  mesh.refine_global(4);
  for (const auto &cell : mesh.active_cell_iterators())
    if (cell->center().norm() < 0.3)
      cell->set_refine_flag();
  mesh.execute_coarsening_and_refinement();

  const FE_DGQ<2> element(degree);
  DoFHandler<2> dofs(mesh);
  dofs.distribute_dofs(element);
  AffineConstraints<double> constraints;
  constraints.close();
  TrilinosWrappers::SparsityPattern pattern(dofs.locally_owned_dofs(), MPI_COMM_WORLD);
  DoFTools::make_flux_sparsity_pattern(dofs, pattern);
  pattern.compress();
  TrilinosWrappers::SparseMatrix matrix(pattern);
  TrilinosWrappers::MPI::Vector rhs(dofs.locally_owned_dofs(), MPI_COMM_WORLD);
  tessera::PreconditionBDDC bddc;

  const auto copier = [&](const Forms &forms)
  {
    for (const Form &form : forms)
    {
      constraints.distribute_local_to_global(form.matrix, form.rhs, form.indices, matrix, rhs);
      bddc.add_cell(form.matrix, form.indices, constraints);
    }
  };
  const UpdateFlags flags = update_values | update_gradients | update_JxW_values;
  const Scratch scratch(element, QGauss<2>(degree + 1), flags, QGauss<1>(degree + 1),
                        flags | update_normal_vectors);
  MeshWorker::mesh_loop(dofs.begin_active(), dofs.end(), on_cell, copier, scratch, Forms(),
                        MeshWorker::assemble_own_cells | MeshWorker::assemble_boundary_faces |
                            MeshWorker::assemble_own_interior_faces_once |
                            MeshWorker::assemble_ghost_faces_once,
                        on_boundary, on_face);
  matrix.compress(VectorOperation::add);
  rhs.compress(VectorOperation::add);

  bddc.initialize(matrix);
  return solve_and_compare<TrilinosWrappers::SolverDirect>(matrix, rhs, bddc);
}
