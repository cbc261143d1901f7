#include "tessera/discretization/elements/finite_element_method.h"

namespace tessera
{
template <int dim>
FiniteElementMethod<dim>::FiniteElementMethod(const MethodContext &context,
                                              const hp::FECollection<dim> &fe)
    : context(context), data(context.data), mesh(data.mesh), fe(fe)
{
  for (const PointSource &well : data.problem.point_sources)
  {
    const auto cell = data.cell_of(well, [&](unsigned c)
                                   { return reference_point(c, well.position).has_value(); });
    if (!cell)
      continue;
    const Point<3> place = resized<3>(*reference_point(*cell, well.position));
    ElementValues<dim> at_well(
        mesh, fe, [&](ReferenceCell) { return Quadrature<3>(place); }, update_default);
    const FEValuesBase<dim> &values = at_well.reinit({*cell});
    std::vector<double> &load = point_loads[*cell];
    load.resize(values.dofs_per_cell);
    for (const unsigned i : values.dof_indices())
      load[i] += well.rate * values.shape_value_component(i, 0, fe.n_components() - 1);
  }
}

template <int dim>
std::optional<Point<dim>> FiniteElementMethod<dim>::reference_point(unsigned cell,
                                                                    const Point<3> &p) const
try
{
  const Geometry &geometry = mesh.geometry(cell);
  if (p.distance(mesh.centre(cell)) > geometry.diameter())
    return {};
  const Point<dim> reference =
      local_mapping<dim>(geometry.shape)
          .transform_real_to_unit_cell(cell_iterator<dim>(mesh, cell),
                                       resized<dim>(p - mesh.cells[cell].origin));
  return geometry.shape.contains_point(reference, 1e-9) ? std::optional(reference) : std::nullopt;
}
catch (const typename Mapping<dim>::ExcTransformationFailed &)
{
  return {};
}

template <int dim>
const std::vector<double> &FiniteElementMethod<dim>::point_load(unsigned cell) const
{
  static const std::vector<double> none;
  const auto found = point_loads.find(cell);
  return found == point_loads.end() ? none : found->second;
}

template <int dim>
void FiniteElementMethod<dim>::evaluate(const FEValuesBase<dim> &values, unsigned q,
                                        const double *coefficients, const Tensor<2, 3> &rho,
                                        Sample &sample) const
{
  for (const unsigned i : values.dof_indices())
  {
    sample.value += coefficients[i] * values.shape_value(i, q);
    sample.gradient += resized<3>(coefficients[i] * values.shape_grad(i, q));
  }
  sample.flux = -(rho * sample.gradient);
}

template <int dim>
Sampler FiniteElementMethod<dim>::sampler(const Rule &rule) const
{
  const auto element_values =
      std::make_shared<ElementValues<dim>>(mesh, fe, rule, evaluation_flags());
  return [this, element_values](const CellPart &part, const double *coefficients,
                                std::vector<Sample> &samples)
  {
    const FEValuesBase<dim> &values = element_values->reinit(part);
    samples.assign(values.n_quadrature_points, {});
    for (const unsigned q : values.quadrature_point_indices())
    {
      Sample &sample = samples[q];
      sample.point = element_values->point(q);
      sample.offset = resized<3>(values.quadrature_point(q));
      sample.weight = values.JxW(q);
      if (part.face)
        sample.normal = resized<3>(values.normal_vector(q));
      evaluate(values, q, coefficients, coefficient(part.cell, sample.point), sample);
    }
  };
}

template class FiniteElementMethod<2>;
template class FiniteElementMethod<3>;
} // namespace tessera
