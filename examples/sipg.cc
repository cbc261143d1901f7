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
#include <deal.II/fe/fe_interface_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/trilinos_solver.h>
#include <deal.II/lac/trilinos_sparsity_pattern.h>
#include <deal.II/meshworker/mesh_loop.h>

using namespace dealii;

namespace
{
constexpr unsigned degree = 3;
using Cell = DoFHandler<2>::active_cell_iterator;
const UpdateFlags flags = update_values | update_gradients | update_JxW_values;

struct Scratch
{
  explicit Scratch(const FiniteElement<2> &element)
      : cell(element, QGauss<2>(degree + 1), flags),
        face(element, QGauss<1>(degree + 1), flags | update_normal_vectors)
  {
  }
  Scratch(const Scratch &other) : Scratch(other.cell.get_fe()) {}

  FEValues<2> cell;
  FEInterfaceValues<2> face;
};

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
  FEValues<2> &values = scratch.cell;
  values.reinit(cell);
  Form &form = forms.emplace_back(std::vector<types::global_dof_index>(values.dofs_per_cell));
  cell->get_dof_indices(form.indices);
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

void add_face_terms(const FEInterfaceValues<2> &values, double sigma, Forms &forms)
{
  Form &form = forms.emplace_back(values.get_interface_dof_indices());
  for (unsigned q = 0; q < values.n_quadrature_points; ++q)
  {
    const auto jump = [&](unsigned i) { return values.jump_in_shape_values(i, q); };
    const auto flux = [&](unsigned i)
    { return values.average_of_shape_gradients(i, q) * values.normal(q); };
    for (unsigned i = 0; i < form.indices.size(); ++i)
      for (unsigned j = 0; j < form.indices.size(); ++j)
        form.matrix(i, j) +=
            (sigma * jump(i) * jump(j) - flux(i) * jump(j) - jump(i) * flux(j)) * values.JxW(q);
  }
}

void on_boundary(const Cell &cell, unsigned face, Scratch &scratch, Forms &forms)
{
  scratch.face.reinit(cell, face);
  add_face_terms(scratch.face, penalty(cell, face), forms);
}

void on_face(const Cell &cell, unsigned face, unsigned subface, const Cell &other,
             unsigned other_face, unsigned other_subface, Scratch &scratch, Forms &forms)
{
  scratch.face.reinit(cell, face, subface, other, other_face, other_subface);
  add_face_terms(scratch.face, (penalty(cell, face) + penalty(other, other_face)) / 2, forms);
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
  MeshWorker::mesh_loop(dofs.begin_active(), dofs.end(), on_cell, copier, Scratch(element), Forms(),
                        MeshWorker::assemble_own_cells | MeshWorker::assemble_boundary_faces |
                            MeshWorker::assemble_own_interior_faces_once |
                            MeshWorker::assemble_ghost_faces_once,
                        on_boundary, on_face);
  matrix.compress(VectorOperation::add);
  rhs.compress(VectorOperation::add);

  bddc.initialize(matrix);
  return solve_and_compare<TrilinosWrappers::SolverDirect>(matrix, rhs, bddc);
}
