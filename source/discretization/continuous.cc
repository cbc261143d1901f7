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
        dofs(data.decomposition, fe), labels(dofs.create_vector()), boundary_values(labels),
        element_values(std::cref(mesh), std::cref(fe), gauss(2 * context.degree))
  {
    // Regions and inactive cells that touch in a vertex would share its unknown.
    if (data.regions.size() > 1 || data.problem.coefficient->has_inactive_cells())
      throw parallel::SharedFailure(
          parallel::SharedFailure::Cause::input,
          "Discretization/Method: continuous needs a mesh in one piece, with no inactive cells. "
          "Use sipg on this one.");
    DoFTools::make_hanging_node_constraints(dofs.dof_handler, dofs.constraints);
    dofs.constraints.close();
    label_dirichlet_nodes();
    parallel::collectively(mesh.communicator, [&] { interpolate_dirichlet_data(); });
    labels.update_ghost_values();
    boundary_values.update_ghost_values();
  }

  void local_form(unsigned cell, LocalForm &form) const override
  {
    form.reset(fe[fe_index(mesh, cell)].n_dofs_per_cell());
    add_cell_terms(cell, form);
    for (const Facet &facet : mesh.facets(cell))
      if (data.condition(facet) != nullptr && !data.is_dirichlet(facet))
        add_neumann_terms(cell, facet, form);

    const auto &indices = dofs.condense(cell, form);
    for (unsigned i = 0; i < form.size(); ++i)
      if (const auto label = static_cast<unsigned>(labels(indices[i])); label > 0)
        form.set_boundary_value(i, label - 1, boundary_values(indices[i]));
      else
        form.traces.push_back({i, mean_diagonal(data.coefficient(cell), dim)});
  }

  void recover(unsigned cell, const double *unknowns, double *coefficients) const override
  {
    dofs.distribute(cell, unknowns, coefficients);
  }

private:
  using FiniteElementMethod<dim>::data, FiniteElementMethod<dim>::mesh,
      FiniteElementMethod<dim>::fe;

  /// A hanging node passes its label on, since a coarse cell may touch the boundary in an edge
  /// alone.
  void label_dirichlet_nodes()
  {
    for (unsigned label = 0; label < data.problem.boundary_conditions.size(); ++label)
      if (data.problem.boundary_conditions[label].is_dirichlet)
        for (const auto dof : DoFTools::extract_boundary_dofs(dofs.dof_handler, {}, {label}))
        {
          if (!dofs.constraints.is_constrained(dof))
            labels(dof) = label + 1;
          else
            for (const auto &entry : *dofs.constraints.get_constraint_entries(dof))
              labels(entry.first) = label + 1;
        }
  }

  void interpolate_dirichlet_data()
  {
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
          boundary_values(dof) =
              data.problem.boundary_conditions[labels(dof) - 1].value(nodes.point(i));
        }
    }
  }

  void add_cell_terms(unsigned cell, LocalForm &form) const
  {
    ElementValues<dim> &scratch = element_values.local();
    const FEValuesBase<dim> &fe_values = scratch.reinit({cell});
    std::copy(this->point_load(cell).begin(), this->point_load(cell).end(), form.rhs.begin());
    for (const unsigned q : fe_values.quadrature_point_indices())
    {
      const Tensor<2, dim> rho = resized<dim>(this->coefficient(cell, scratch.point(q)));
      const double f = data.source(cell, scratch.point(q));
      for (const unsigned i : fe_values.dof_indices())
      {
        for (const unsigned j : fe_values.dof_indices_ending_at(i))
          form(i, j) +=
              rho * fe_values.shape_grad(i, q) * fe_values.shape_grad(j, q) * fe_values.JxW(q);
        form.rhs[i] += f * fe_values.shape_value(i, q) * fe_values.JxW(q);
      }
    }
  }

  void add_neumann_terms(unsigned cell, const Facet &facet, LocalForm &form) const
  {
    ElementValues<dim> &scratch = element_values.local();
    const FEValuesBase<dim> &fe_values = scratch.reinit({cell, facet.face});
    for (const unsigned q : fe_values.quadrature_point_indices())
    {
      const double flux = data.condition(facet)->value(scratch.point(q)) * fe_values.JxW(q);
      form.prescribed_fluxes.push_back({facet.label(), flux});
      for (const unsigned i : fe_values.dof_indices())
        form.rhs[i] -= flux * fe_values.shape_value(i, q);
    }
  }

  Dofs<dim> dofs;
  /// Where a Dirichlet side holds a node: that side's label plus one, and the value.
  LinearAlgebra::distributed::Vector<double> labels, boundary_values;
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
