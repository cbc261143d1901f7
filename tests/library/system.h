#pragma once

#include <tessera/precondition_bddc.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_dgp.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_interface_values.h>
#include <deal.II/fe/fe_nedelec.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/trilinos_sparsity_pattern.h>
#include <deal.II/meshworker/mesh_loop.h>

namespace tessera::testing
{
/// A system as a user's program would assemble it.
struct Recipe
{
  unsigned dimension;
  /// laplace, elasticity, curl (with no mass term), or the interior penalty method with dgq or dgp.
  std::string kind;
  unsigned degree, cells;
  bool is_clamped = false;
  double contrast = 1;
  /// Of the inner vertices, in cell widths.
  double distortion = 0;
  bool has_hanging_nodes = false;
  /// Over that of step-74.
  double penalty = 1;
  unsigned cells_per_subdomain = 0;
  PreconditionBDDC::Space space = PreconditionBDDC::Space::automatic;
  double adaptive_threshold = 4;
};

struct Outcome
{
  unsigned unknowns, iterations;
  /// In the energy norm, relative to the solution that the right-hand side was made from.
  double error;
  std::uint64_t subdomains;
};

template <int dim>
class UserSystem
{
public:
  UserSystem(const Recipe &recipe, MPI_Comm communicator) : recipe(recipe), mesh(communicator)
  {
    make_mesh();
    if (is_dg())
      dofs.distribute_dofs(recipe.kind == "dgq" ? *dealii::FE_DGQ<dim>(recipe.degree).clone()
                                                : *dealii::FE_DGP<dim>(recipe.degree).clone());
    else if (recipe.kind == "curl")
      dofs.distribute_dofs(dealii::FE_Nedelec<dim>(recipe.degree));
    else
    {
      dofs.distribute_dofs(dealii::FESystem<dim>(dealii::FE_Q<dim>(recipe.degree),
                                                 recipe.kind == "elasticity" ? dim : 1));
      dealii::DoFRenumbering::component_wise(dofs);
    }
    const dealii::IndexSet relevant = dealii::DoFTools::extract_locally_relevant_dofs(dofs);
    constraints.reinit(relevant);
    if (!is_dg())
      dealii::DoFTools::make_hanging_node_constraints(dofs, constraints);
    if (!is_dg() && recipe.is_clamped)
      dealii::DoFTools::make_zero_boundary_constraints(dofs, 0, constraints);
    constraints.close();
    dealii::TrilinosWrappers::SparsityPattern pattern(dofs.locally_owned_dofs(), communicator);
    if (is_dg())
      dealii::DoFTools::make_flux_sparsity_pattern(dofs, pattern);
    else
      dealii::DoFTools::make_sparsity_pattern(dofs, pattern, constraints, false);
    pattern.compress();
    matrix.reinit(pattern);
    assemble();
  }

  Outcome solve()
  {
    PreconditionBDDC::AdditionalData data;
    data.cells_per_subdomain = recipe.cells_per_subdomain;
    data.space = recipe.space;
    data.adaptive_threshold = recipe.adaptive_threshold;
    bddc.initialize(matrix, data);
    using Vector = dealii::TrilinosWrappers::MPI::Vector;
    Vector exact(dofs.locally_owned_dofs(), mesh.get_communicator());
    for (const auto i : dofs.locally_owned_dofs())
      exact(i) = std::sin(1e-3 * i * i) + 20.0 * i / exact.size();
    exact.compress(dealii::VectorOperation::insert);
    Vector rhs(exact);
    Vector solution(exact);
    matrix.vmult(rhs, exact);
    solution = 0;
    dealii::IterationNumberControl control(100, 1e-10 * rhs.l2_norm());
    dealii::SolverCG<Vector>(control).solve(matrix, solution, rhs, bddc);
    solution -= exact;
    const double energy = exact * rhs;
    matrix.vmult(rhs, solution);
    return {dofs.n_dofs(), control.last_step(), std::sqrt(std::abs(solution * rhs) / energy),
            bddc.n_subdomains()};
  }

private:
  using Cell = typename dealii::DoFHandler<dim>::active_cell_iterator;
  using Forms = std::vector<
      std::pair<dealii::FullMatrix<double>, std::vector<dealii::types::global_dof_index>>>;

  bool is_dg() const { return recipe.kind[0] == 'd'; }

  void make_mesh()
  {
    const unsigned refinements = recipe.distortion > 0 ? 0 : __builtin_ctz(recipe.cells);
    dealii::Triangulation<dim> coarse;
    dealii::GridGenerator::subdivided_hyper_cube(coarse, recipe.cells >> refinements, 0, 1, true);
    if (recipe.distortion > 0)
      dealii::GridTools::distort_random(recipe.distortion, coarse);
    mesh.copy_triangulation(coarse);
    mesh.refine_global(refinements);
    for (const auto &cell : mesh.active_cell_iterators())
      if (recipe.has_hanging_nodes && std::abs(cell->center().norm() - 0.6) < 0.1)
        cell->set_refine_flag();
    mesh.execute_coarsening_and_refinement();
  }

  double coefficient(const Cell &cell) const
  {
    double wave = 1;
    for (unsigned d = 0; d < dim; ++d)
      wave *= std::sin(13 * cell->center()[d] + 3 * cell->center()[(d + 1) % dim]);
    return wave > 0.2 ? recipe.contrast : 1;
  }

  double penalty(const Cell &cell, unsigned face) const
  {
    return recipe.penalty * recipe.degree * (recipe.degree + 1) * cell->face(face)->measure() /
           cell->measure();
  }

  void add_cell(const Cell &cell, dealii::FEValues<dim> &values, Forms &forms) const
  {
    values.reinit(cell);
    auto &[form, indices] = forms.emplace_back(values.dofs_per_cell, values.dofs_per_cell);
    cell->get_dof_indices(indices);
    const dealii::FiniteElement<dim> &element = dofs.get_fe();
    const double rho = coefficient(cell);
    for (const unsigned q : values.quadrature_point_indices())
      for (const unsigned i : values.dof_indices())
        for (const unsigned j : values.dof_indices())
        {
          if (recipe.kind == "curl")
          {
            const auto &field = values[dealii::FEValuesExtractors::Vector(0)];
            form(i, j) += rho * field.curl(i, q) * field.curl(j, q) * values.JxW(q);
            continue;
          }
          const unsigned a = element.system_to_component_index(i).first;
          const unsigned b = element.system_to_component_index(j).first;
          const auto &u = values.shape_grad(i, q);
          const auto &v = values.shape_grad(j, q);
          const double elastic = element.n_components() > 1 ? u[a] * v[b] + u[b] * v[a] : 0;
          form(i, j) += rho * ((a == b ? u * v : 0) + elastic) * values.JxW(q);
        }
  }

  /// The coefficient on a face is the harmonic mean. On the boundary, @p values has one cell.
  static void add_face(const dealii::FEInterfaceValues<dim> &values, double rho, double sigma,
                       Forms &forms)
  {
    const unsigned n = values.n_current_interface_dofs();
    dealii::FullMatrix<double> &form =
        forms.emplace_back(n, values.get_interface_dof_indices()).first;
    std::vector<double> jump(n);
    std::vector<double> flux(n);
    for (unsigned q = 0; q < values.n_quadrature_points; ++q)
    {
      for (unsigned i = 0; i < n; ++i)
      {
        jump[i] = values.jump_in_shape_values(i, q);
        flux[i] = values.average_of_shape_gradients(i, q) * values.normal(q);
      }
      for (unsigned i = 0; i < n; ++i)
        for (unsigned j = 0; j < n; ++j)
          form(i, j) += rho * (sigma * jump[i] * jump[j] - flux[i] * jump[j] - jump[i] * flux[j]) *
                        values.JxW(q);
    }
  }

  void assemble()
  {
    using namespace dealii;
    const UpdateFlags flags = update_values | update_gradients | update_JxW_values;
    FEValues<dim> values(dofs.get_fe(), QGauss<dim>(dofs.get_fe().degree + 1), flags);
    FEInterfaceValues<dim> on_face(dofs.get_fe(), QGauss<dim - 1>(recipe.degree + 1),
                                   flags | update_normal_vectors);
    const auto cell_worker = [&](const Cell &cell, int, Forms &forms)
    { add_cell(cell, values, forms); };
    const auto boundary_worker = [&](const Cell &cell, unsigned f, int, Forms &forms)
    {
      if (!is_dg() || !recipe.is_clamped || cell->face(f)->boundary_id() != 0)
        return;
      on_face.reinit(cell, f);
      add_face(on_face, coefficient(cell), penalty(cell, f), forms);
    };
    const auto face_worker = [&](const Cell &cell, unsigned f, unsigned sf, const Cell &other,
                                 unsigned g, unsigned sg, int, Forms &forms)
    {
      if (!is_dg())
        return;
      on_face.reinit(cell, f, sf, other, g, sg);
      add_face(on_face, 2 / (1 / coefficient(cell) + 1 / coefficient(other)),
               (penalty(cell, f) + penalty(other, g)) / 2, forms);
    };
    const auto copier = [&](const Forms &forms)
    {
      for (const auto &[form, indices] : forms)
      {
        constraints.distribute_local_to_global(form, indices, matrix);
        bddc.add_cell(form, indices, constraints);
      }
    };
    MeshWorker::mesh_loop(dofs.begin_active(), dofs.end(), cell_worker, copier, 0, Forms(),
                          MeshWorker::assemble_own_cells | MeshWorker::assemble_boundary_faces |
                              MeshWorker::assemble_own_interior_faces_once |
                              MeshWorker::assemble_ghost_faces_once,
                          boundary_worker, face_worker);
    matrix.compress(VectorOperation::add);
  }

  Recipe recipe;
  dealii::parallel::distributed::Triangulation<dim> mesh;
  dealii::DoFHandler<dim> dofs{mesh};
  dealii::AffineConstraints<double> constraints;
  dealii::TrilinosWrappers::SparseMatrix matrix;
  PreconditionBDDC bddc;
};

/// Collective. The assembly shares its FEValues, so deal.II must have one thread.
inline Outcome solve(const Recipe &recipe, MPI_Comm communicator)
{
  return recipe.dimension == 2 ? UserSystem<2>(recipe, communicator).solve()
                               : UserSystem<3>(recipe, communicator).solve();
}
} // namespace tessera::testing
