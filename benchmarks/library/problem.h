#pragma once

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_nedelec.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_in.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>

#include <fstream>

namespace benchmark
{
using namespace dealii;

struct Case
{
  /// laplace, elasticity or curl.
  std::string equation;
  /// cubes, distorted, simplices, or the name of a Gmsh file.
  std::string mesh;
  unsigned cells, degree;
  double contrast, poisson_ratio;
};

/// A problem on the unit cube, as a deal.II program would assemble it. Elastic bodies are clamped
/// on one side, and the others on all.
template <int dim>
struct Problem
{
  explicit Problem(const Case &given) : spec(given)
  {
    make_mesh();
    if (spec.equation == "curl")
      dofs.distribute_dofs(FE_Nedelec<dim>(0));
    else
    {
      const unsigned components = spec.equation == "elasticity" ? dim : 1;
      dofs.distribute_dofs(mesh.all_reference_cells_are_hyper_cube()
                               ? FESystem<dim>(FE_Q<dim>(spec.degree), components)
                               : FESystem<dim>(FE_SimplexP<dim>(spec.degree), components));
    }
    for (const auto &face : mesh.active_face_iterators())
      if (face->at_boundary())
        face->set_boundary_id(spec.equation == "elasticity" && face->center()[0] > 1e-9 ? 1 : 0);
    DoFTools::make_zero_boundary_constraints(dofs, 0, constraints);
    constraints.close();
    pattern.reinit(dofs.n_dofs(), dofs.n_dofs());
    DoFTools::make_sparsity_pattern(dofs, pattern, constraints, false);
  }

  void make_mesh()
  {
    if (spec.mesh == "simplices")
      GridGenerator::subdivided_hyper_cube_with_simplices(mesh, spec.cells);
    else if (spec.mesh == "cubes" || spec.mesh == "distorted")
    {
      const unsigned refinements = __builtin_ctz(spec.cells);
      GridGenerator::subdivided_hyper_cube(mesh, spec.cells >> refinements);
      mesh.refine_global(refinements);
      if (spec.mesh == "distorted")
        GridTools::distort_random(0.2, mesh);
    }
    else
    {
      std::ifstream file(spec.mesh);
      GridIn<dim>(mesh).read_msh(file);
    }
  }

  const Mapping<dim> &mapping() const
  {
    return dofs.get_fe().reference_cell().template get_default_linear_mapping<dim>();
  }

  /// Lenses fill a fifth of the cube.
  double coefficient(const Point<dim> &p) const
  {
    double wave = 1;
    for (unsigned d = 0; d < dim; ++d)
      wave *= std::sin(11 * p[d] + 3 * p[(d + 1) % dim]);
    return wave > 0.25 ? spec.contrast : 1;
  }

  void add_point(const FEValues<dim> &values, unsigned q, double rho,
                 FullMatrix<double> &matrix) const
  {
    const auto add = [&](auto of, auto form)
    {
      std::vector<decltype(of(0))> shapes;
      for (const unsigned i : values.dof_indices())
        shapes.push_back(of(i));
      for (const unsigned i : values.dof_indices())
        for (const unsigned j : values.dof_indices())
          matrix(i, j) += form(shapes[i], shapes[j]) * values.JxW(q);
    };
    const auto product = [&](const auto &a, const auto &b) { return rho * (a * b); };
    if (spec.equation == "laplace")
      return add([&](unsigned i) { return values.shape_grad(i, q); }, product);
    const auto &field = values[FEValuesExtractors::Vector(0)];
    if (spec.equation == "curl")
    {
      add([&](unsigned i) { return field.curl(i, q); }, product);
      return add([&](unsigned i) { return field.value(i, q); }, std::multiplies<>());
    }
    const double lambda = 2 * spec.poisson_ratio / (1 - 2 * spec.poisson_ratio);
    add([&](unsigned i) { return field.symmetric_gradient(i, q); },
        [&](const auto &a, const auto &b)
        { return rho * (2 * (a * b) + lambda * trace(a) * trace(b)); });
  }

  /// Calls `visit(cell_matrix, indices)` for each cell.
  template <typename Matrix, typename Vector, typename Visitor>
  void assemble(Matrix &matrix, Vector &rhs, Visitor visit) const
  {
    const FiniteElement<dim> &element = dofs.get_fe();
    FEValues<dim> values(
        mapping(), element,
        element.reference_cell().template get_gauss_type_quadrature<dim>(element.degree + 1),
        update_values | update_gradients | update_JxW_values);
    const unsigned n = element.n_dofs_per_cell();
    FullMatrix<double> cell_matrix(n, n);
    dealii::Vector<double> cell_rhs(n);
    std::vector<types::global_dof_index> indices(n);
    for (const auto &cell : dofs.active_cell_iterators())
    {
      values.reinit(cell);
      cell_matrix = 0;
      cell_rhs = 0;
      for (const unsigned q : values.quadrature_point_indices())
      {
        add_point(values, q, coefficient(cell->center()), cell_matrix);
        for (unsigned i = 0; i < n; ++i)
          cell_rhs(i) +=
              values.shape_value_component(i, q, element.n_components() - 1) * values.JxW(q);
      }
      cell->get_dof_indices(indices);
      constraints.distribute_local_to_global(cell_matrix, cell_rhs, indices, matrix, rhs);
      visit(cell_matrix, indices);
    }
    matrix.compress(VectorOperation::add);
    rhs.compress(VectorOperation::add);
  }

  /// The constant or the rigid-body modes, one after the other.
  std::vector<double> near_kernel() const
  {
    const std::size_t n = dofs.n_dofs();
    if (spec.equation == "laplace")
      return std::vector<double>(n, 1);
    std::vector<Point<dim>> points(n);
    DoFTools::map_dofs_to_support_points(mapping(), dofs, points);
    constexpr unsigned n_rotations = dim * (dim - 1) / 2;
    std::vector<double> modes((dim + n_rotations) * n);
    for (std::size_t i = 0; i < n; ++i)
    {
      const unsigned c = i % dim;
      modes[c * n + i] = 1;
      for (unsigned a = 0; a < n_rotations; ++a)
        if (const unsigned b = (a + 1) % dim; c == a || c == b)
          modes[(dim + a) * n + i] = c == a ? -points[i][b] : points[i][a];
    }
    return modes;
  }

  Case spec;
  Triangulation<dim> mesh;
  DoFHandler<dim> dofs{mesh};
  AffineConstraints<double> constraints;
  DynamicSparsityPattern pattern;
};
} // namespace benchmark
