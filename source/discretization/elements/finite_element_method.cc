#include "tessera/discretization/elements/finite_element_method.h"

namespace tessera
{
template <int dim>
FiniteElementMethod<dim>::FiniteElementMethod(const MethodContext &context,
                                              const hp::FECollection<dim> &fe)
    : context(context), data(context.data), mesh(data.mesh), fe(fe)
{
  for (const PointSource &source : data.problem.point_sources)
    if (const auto cell = data.cell_at(source.position, "Problem/Point sources"))
      values_at(*cell, {{source.position, 1}},
                point_sources.emplace(*cell, std::pair(source.rate, ShapeValues()))->second.second);
}

template <int dim>
std::vector<double> FiniteElementMethod<dim>::point_load(unsigned cell) const
{
  std::vector<double> load;
  for (auto [source, end] = point_sources.equal_range(cell); source != end; ++source)
  {
    const auto &[rate, values] = source->second;
    load.resize(values.n_functions);
    for (unsigned i = 0; i < load.size(); ++i)
      load[i] += rate({}) * values.shape_value(i, 0);
  }
  return load;
}

template <int dim>
void FiniteElementMethod<dim>::copy_values(unsigned cell, const FEValuesBase<dim> &fe_values,
                                           ShapeValues &values, unsigned first,
                                           std::optional<unsigned> n) const
{
  values.reset(n.value_or(fe_values.dofs_per_cell));
  for (const unsigned q : fe_values.quadrature_point_indices())
  {
    double *const row = values.add_point(
        mesh.cells[cell].origin + resized<3>(fe_values.quadrature_point(q)), fe_values.JxW(q));
    for (const unsigned i : fe_values.dof_indices_starting_at(first))
      row[values.n_functions + i - fe_values.dofs_per_cell] =
          fe_values.shape_value_component(i, q, fe.n_components() - 1);
  }
}

template <int dim>
void FiniteElementMethod<dim>::values_at(unsigned cell, const WeightedPoints &points,
                                         ShapeValues &values, unsigned first,
                                         std::optional<unsigned> n) const
{
  std::vector<Point<3>> reference;
  for (const auto &[point, weight] : points)
    reference.push_back(mesh.geometry(cell).reference_point(point - mesh.cells[cell].origin));
  const auto rule = [&](ReferenceCell)
  { return Quadrature<3>(reference, std::vector<double>(reference.size(), 1)); };
  copy_values(cell, ElementValues<dim>(mesh, fe, rule, update_default).reinit({cell}), values,
              first, n);
  for (std::size_t q = 0; q < points.size(); ++q)
    values.JxW[q] = points[q].second;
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
