#include "tessera/discretization/face/facet_method.h"

namespace tessera
{
FacetMethod::FacetMethod(const MethodContext &context, unsigned facet_degree)
    : data(context.data), mesh(data.mesh), facet_degree(facet_degree),
      per_facet((facet_degree + 1) * (mesh.dimension() == 3 ? facet_degree + 1 : 1))
{
}

double FacetMethod::facet_function(unsigned i, const Point &reference) const
{
  const Quadrature &gauss = line_quadrature(2 * facet_degree);
  double value = 1;
  for (unsigned d = 0; d + 1 < mesh.dimension(); ++d, i /= facet_degree + 1)
  {
    const double node = gauss[i % (facet_degree + 1)].point[0];
    for (const QuadraturePoint &other : gauss)
      if (other.point[0] != node)
        value *= (reference[d] - other.point[0]) / (node - other.point[0]);
  }
  return value;
}

Signature FacetMethod::signature(unsigned cell) const
{
  Signature result(mesh.geometry(cell));
  for (const Facet &facet : mesh.facets(cell))
    if (facet_degree > 0 || facet.kind == Facet::Kind::to_finer)
    {
      const FacetGeometry geometry = mesh.facet_geometry(cell, facet);
      result.add(geometry.corners.data(), geometry.n_corners);
    }
  return result;
}

std::vector<std::vector<FacetPoint>> FacetMethod::facet_points(unsigned cell, unsigned order) const
{
  const Geometry geometry = mesh.geometry(cell);
  const Point &origin = geometry.vertices[0];
  std::vector<std::vector<FacetPoint>> points;
  for (const Facet &facet : mesh.facets(cell))
    points.push_back(facet_quadrature(shifted(mesh.facet_geometry(cell, facet), origin),
                                      geometry.centre() - origin, order));
  return points;
}

void FacetMethod::add_boundary_data(unsigned cell, const Facet &facet, unsigned first,
                                    LocalForm &form) const
{
  const BoundaryCondition *condition = data.condition(facet);
  if (condition == nullptr)
    return;
  // Dirichlet data is projected. The functions are orthogonal on a parallelogram, and nearly so on
  // other facets. Taking one value out keeps a constant exact.
  std::vector<double> moments(per_facet);
  std::vector<double> masses(per_facet);
  std::optional<double> level;
  for (const FacetPoint &q : facet_quadrature(mesh.facet_geometry(cell, facet),
                                              mesh.geometry(cell).centre(), 2 * facet_degree + 3))
  {
    const double value = condition->value(q.point);
    level = level.value_or(condition->is_dirichlet ? value : 0);
    for (unsigned i = 0; i < per_facet; ++i)
    {
      const double weight = q.weight * facet_function(i, q.reference);
      moments[i] += weight * (value - *level);
      masses[i] += weight;
    }
  }
  for (unsigned i = 0; i < per_facet; ++i)
    if (condition->is_dirichlet)
    {
      form.keys[first + i] = LocalForm::known;
      form.boundary_values.push_back({first + i, facet.label, *level + moments[i] / masses[i]});
    }
    else
    {
      form.rhs[first + i] -= moments[i];
      form.prescribed_fluxes.push_back({facet.label, moments[i]});
    }
}

void FacetMethod::local_form(unsigned cell, LocalForm &form) const
{
  const Cell &own = mesh.cell(cell);
  form.reset(own.n_facets * per_facet);
  add_cell_terms(cell, form);

  unsigned first = 0;
  for (const Facet &facet : mesh.facets(cell))
  {
    const Key key =
        mesh.owns(cell, facet) ? own.id * 6 + facet.face : facet.neighbor * 6 + facet.neighbor_face;
    for (unsigned i = 0; i < per_facet; ++i)
      form.keys[first + i] = key * per_facet + i;
    if (facet.at_boundary())
      add_boundary_data(cell, facet, first, form);
    else if ((own.interface_faces >> facet.face) % 2 == 1)
      if (const unsigned neighbor = mesh.local(facet.neighbor);
          mesh.cell(neighbor).subdomain != own.subdomain)
      {
        const FacetGeometry geometry = mesh.facet_geometry(cell, facet);
        const Point area = geometry.area_vector({0.5, 0.5});
        const double coefficient = dot(area, data.coefficient(cell) * area) / dot(area, area);
        const Quadrature &gauss =
            mesh.dimension() == 2 ? line_quadrature(2 * facet_degree)
                                  : reference_quadrature(Shape::quadrilateral, 2 * facet_degree);
        const double measure = norm(area) / (geometry.n_corners == 3 ? 2 : 1);
        for (unsigned i = 0; i < per_facet; ++i)
          form.traces.push_back(
              {first + i, neighbor, true, false, measure * gauss[i].weight, 1, coefficient});
      }
    first += per_facet;
  }
}

std::optional<double> ratio(const Tensor &a, const Tensor &b)
{
  const double s = a[0][0] / b[0][0];
  for (unsigned i = 0; i < 3; ++i)
    for (unsigned j = 0; j <= i; ++j)
      if (!(std::abs(a[i][j] - s * b[i][j]) <= 4e-16 * std::abs(a[i][j])))
        return {};
  return s;
}
} // namespace tessera
