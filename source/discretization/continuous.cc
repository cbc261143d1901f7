#include "tessera/discretization/elements/finite_element_method.h"
#include "tessera/support/parallel/failure.h"

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>

namespace tessera
{
namespace
{
/// Lagrange elements, with a_K(u, v) = (rho grad u, grad v)_K and interpolated Dirichlet data.
template <int dim>
class Continuous : public FiniteElementMethod<dim>
{
public:
  explicit Continuous(const MethodContext &context)
      : FiniteElementMethod<dim>(context,
                                 elements_for<dim>(
                                     context.data.mesh, [&] { return FE_Q<dim>(context.degree); },
                                     [&] { return FE_SimplexP<dim>(context.degree); })),
        dofs(data.decomposition, fe), labels(dofs.create_vector()),
        element_values(std::cref(mesh), std::cref(fe), gauss(2 * context.degree))
  {
    // Regions and inactive cells that touch in a vertex would share its unknown. A mesh that is cut
    // has had such vertices split.
    const auto &conditions = data.problem.boundary_conditions;
    const bool is_cut =
        std::any_of(conditions.begin(), conditions.end(), std::mem_fn(&BoundaryCondition::cuts));
    if ((data.regions.size() > 1 && !is_cut) || data.problem.coefficient->has_inactive_cells())
      throw parallel::SharedFailure(
          parallel::SharedFailure::Cause::input,
          "Discretization/Method: continuous needs a mesh in one piece, with no inactive cells. "
          "Use sipg on this one.");
    DoFTools::make_hanging_node_constraints(dofs.dof_handler, dofs.constraints);
    dofs.constraints.close();
    label_dirichlet_nodes();
    locate_dirichlet_nodes();
  }

  void local_matrix(unsigned cell, LocalMatrix &matrix) const override
  {
    matrix.reset(fe[fe_index(mesh, cell)].n_dofs_per_cell());
    add_stiffness(cell, matrix);
    dofs.condense(cell, matrix);

    const auto &unknowns = dofs.unknowns(cell);
    for (unsigned i = 0; i < matrix.size(); ++i)
      if (const auto label = static_cast<unsigned>(labels(unknowns[i])); label > 0)
        matrix.set_known(i, label - 1);
      else
        matrix.traces.push_back({i, mean_diagonal(data.coefficient(cell), dim)});
  }

  void local_load(unsigned cell, LocalLoad &load) const override
  {
    load.reset(fe[fe_index(mesh, cell)].n_dofs_per_cell());
    add_source(cell, load);
    for (const Facet &facet : mesh.facets(cell))
      if (data.condition(facet) != nullptr && !data.is_dirichlet(facet))
        add_neumann_data(cell, facet, load);
    dofs.condense(cell, load);

    for (const auto dof : dofs.unknowns(cell))
      if (const auto label = static_cast<unsigned>(labels(dof)); label > 0)
        load.boundary_values.push_back(data.problem.boundary_conditions[label - 1].value(
            Point<3>(coordinates[0](dof), coordinates[1](dof), coordinates[2](dof))));
  }

  void cell_values(unsigned cell, ShapeValues &values) const override
  {
    this->copy_values(cell, element_values.local().reinit({cell}), values);
    dofs.condense(cell, values);
  }

  void face_values(unsigned cell, const Facet &facet, ShapeValues &values) const override
  {
    this->copy_values(cell, element_values.local().reinit({cell, facet.face}), values);
    dofs.condense(cell, values);
  }

  void point_values(unsigned cell, const WeightedPoints &points, ShapeValues &values) const override
  {
    this->values_at(cell, points, values);
    dofs.condense(cell, values);
  }

  void recover(unsigned cell, const double *unknowns, double *coefficients) const override
  {
    dofs.distribute(cell, unknowns, coefficients);
  }

private:
  using FiniteElementMethod<dim>::data, FiniteElementMethod<dim>::mesh,
      FiniteElementMethod<dim>::fe;

  /// By their places, since deal.II's simplex elements do not say which functions a face has.
  static std::vector<unsigned> nodes_on(const FiniteElement<dim> &element, unsigned face)
  {
    const ReferenceCell shape = element.reference_cell();
    const Point<dim> corner = shape.vertex<dim>(face_vertices(shape, face)[0]);
    std::vector<unsigned> nodes;
    for (unsigned i = 0; i < element.n_dofs_per_cell(); ++i)
      if (std::abs((element.unit_support_point(i) - corner) *
                   shape.unit_normal_vectors<dim>(face)) < 1e-10)
        nodes.push_back(i);
    return nodes;
  }

  /// A hanging node passes its label on, since a coarse cell may touch the boundary in an edge
  /// alone.
  void label_dirichlet_nodes()
  {
    const auto mark = [&](types::global_dof_index dof, unsigned label)
    { labels(dof) = std::max(labels(dof), label + 1.0); };
    for (unsigned cell = 0; cell < mesh.n_owned(); ++cell)
      for (const Facet &facet : mesh.facets(cell))
      {
        if (!data.is_dirichlet(facet))
          continue;
        const auto &indices = dofs.indices(cell);
        for (const unsigned i : nodes_on(fe[fe_index(mesh, cell)], facet.face))
          if (const auto dof = indices[i]; !dofs.constraints.is_constrained(dof))
            mark(dof, facet.label());
          else
            for (const auto &entry : *dofs.constraints.get_constraint_entries(dof))
              mark(entry.first, facet.label());
      }
    labels.compress(VectorOperation::max);
    labels.update_ghost_values();
  }

  void locate_dirichlet_nodes()
  {
    for (auto &coordinate : coordinates)
      coordinate.reinit(labels);
    ElementValues<dim> nodes(
        mesh, fe,
        [&](ReferenceCell shape) {
          return resized<3>(Quadrature<dim>(fe[fe_index(mesh, shape)].get_unit_support_points()));
        });
    for (unsigned cell = 0; cell < mesh.n_owned(); ++cell)
    {
      const auto &indices = dofs.indices(cell);
      for (unsigned i = 0; i < indices.size(); ++i)
        if (const auto dof = indices[i]; labels(dof) > 0)
        {
          nodes.reinit({cell});
          for (unsigned d = 0; d < 3; ++d)
            coordinates[d](dof) = nodes.point(i)[d];
        }
    }
    for (const auto &coordinate : coordinates)
      coordinate.update_ghost_values();
  }

  /// (rho grad u, grad v).
  void add_stiffness(unsigned cell, LocalMatrix &matrix) const
  {
    ElementValues<dim> &scratch = element_values.local();
    const FEValuesBase<dim> &fe_values = scratch.reinit({cell});
    for (const unsigned q : fe_values.quadrature_point_indices())
    {
      const Tensor<2, dim> rho = resized<dim>(this->coefficient(cell, scratch.point(q)));
      for (const unsigned i : fe_values.dof_indices())
        for (const unsigned j : fe_values.dof_indices_ending_at(i))
          matrix(i, j) +=
              rho * fe_values.shape_grad(i, q) * fe_values.shape_grad(j, q) * fe_values.JxW(q);
    }
  }

  /// (f, v).
  void add_source(unsigned cell, LocalLoad &load) const
  {
    ElementValues<dim> &scratch = element_values.local();
    const FEValuesBase<dim> &fe_values = scratch.reinit({cell});
    const std::vector<double> of_points = this->point_load(cell);
    std::copy(of_points.begin(), of_points.end(), load.rhs.begin());
    for (const unsigned q : fe_values.quadrature_point_indices())
    {
      const double f = data.source(cell, scratch.point(q));
      for (const unsigned i : fe_values.dof_indices())
        load.rhs[i] += f * fe_values.shape_value(i, q) * fe_values.JxW(q);
    }
  }

  /// -<g, v>, where g is the outward flux.
  void add_neumann_data(unsigned cell, const Facet &facet, LocalLoad &load) const
  {
    ElementValues<dim> &scratch = element_values.local();
    const FEValuesBase<dim> &fe_values = scratch.reinit({cell, facet.face});
    for (const unsigned q : fe_values.quadrature_point_indices())
    {
      const double flux = data.condition(facet)->value(scratch.point(q)) * fe_values.JxW(q);
      load.prescribed_fluxes.push_back({facet.label(), flux});
      for (const unsigned i : fe_values.dof_indices())
        load.rhs[i] -= flux * fe_values.shape_value(i, q);
    }
  }

  Dofs<dim> dofs;
  /// Where a Dirichlet side holds a node: that side's label plus one, and the node's place.
  LinearAlgebra::distributed::Vector<double> labels;
  std::array<LinearAlgebra::distributed::Vector<double>, 3> coordinates;
  mutable PerThread<ElementValues<dim>> element_values;
};
} // namespace

MethodInfo continuous_method()
{
  return {"continuous",
          "continuous Lagrange elements",
          MethodInfo::Family::continuous,
          create_method<Continuous>,
          {1, 1, 3, 2}};
}
} // namespace tessera
