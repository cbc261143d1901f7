#include "tessera/discretization/errors.h"

#include "tessera/mesh/quadrature.h"
#include "tessera/support/parallel/failure.h"
#include "tessera/support/parallel/threads.h"

#include <numeric>

namespace tessera
{
namespace
{
/// Collective. The value of @p function on each of the patches' cells, and 0 on the others.
template <typename Value, typename Function>
std::vector<Value> on_patches(const Mesh &mesh, Function function)
{
  std::vector<Value> values(mesh.n_local());
  const auto fill = [&](std::size_t p)
  {
    for (const unsigned cell : mesh.patches()[p].cells)
      values[cell] = function(cell);
  };
  parallel::collectively(mesh.communicator(),
                         [&] { parallel::for_each(mesh.patches().size(), fill); });
  return values;
}

/// The derivative of @p function along @p step, times the step's length, to fourth order.
template <typename Function>
double difference(const Function &function, const Point &p, const Point &step)
{
  return (8 * (function(p + step) - function(p - step)) -
          (function(p + 2 * step) - function(p - 2 * step))) /
         12;
}

/// Steps along the cell's own directions that stay inside it from any quadrature point.
Tensor steps_in(const Geometry &geometry)
{
  Tensor steps = transpose(geometry.jacobian(reference_centre(geometry.shape)));
  for (Point &step : steps)
    step = (is_simplex(geometry.shape) ? 1e-5 : 1e-3) * step;
  return steps;
}

double square(double x)
{
  return x * x;
}

double cell_residual(const Solution &solution, unsigned cell, unsigned order)
{
  const CellData &data = solution.data;
  const Geometry geometry = data.mesh.geometry(cell);
  const Tensor steps = steps_in(geometry);
  const Tensor dual = transpose(inverse(steps));
  const double rho = mean_diagonal(data.coefficient(cell), geometry.dimension());
  double sum = 0;
  for (const auto &[point, weight] : cell_quadrature(geometry, order))
  {
    double divergence = 0;
    Point curl;
    for (unsigned d = 0; d < geometry.dimension(); ++d)
    {
      const Sample ahead = solution(cell, point + steps[d]);
      const Sample behind = solution(cell, point - steps[d]);
      divergence += dot(dual[d], ahead.flux - behind.flux) / 2;
      curl += 0.5 * cross(dual[d], ahead.gradient - behind.gradient);
    }
    sum += weight * (square(data.source(cell, point) - divergence) / rho + rho * dot(curl, curl));
  }
  return sum * std::pow(geometry.volume(), 2.0 / geometry.dimension());
}

/// The part in the facet of the gradient of Dirichlet data.
Point tangential_gradient(const Expression &value, const FacetGeometry &facet, const FacetPoint &q)
{
  Tensor steps{Point(), Point(0, 0, 1), q.normal};
  Point changes;
  for (unsigned d = 0; d < (facet.n_corners == 2 ? 1 : 2); ++d)
  {
    Point shift;
    shift[d] = 1e-3;
    steps[d] = facet.map(q.reference + shift) - q.point;
    changes[d] = difference(value, q.point, steps[d]);
  }
  return inverse(steps) * changes;
}

double facet_residual(const Solution &solution, unsigned cell, const Facet &facet, unsigned order,
                      bool with_value_jumps)
{
  const CellData &data = solution.data;
  const Mesh &mesh = data.mesh;
  const unsigned neighbor = facet.at_boundary() ? cell : mesh.local(facet.neighbor);
  const double own_rho = mean_diagonal(data.coefficient(cell), mesh.dimension());
  const double other_rho = mean_diagonal(data.coefficient(neighbor), mesh.dimension());
  const auto [soft, stiff] = std::minmax(own_rho, other_rho);
  const FacetGeometry geometry = mesh.facet_geometry(cell, facet);
  const double h = geometry.size();

  double sum = 0;
  for (const FacetPoint &q : facet_quadrature(geometry, mesh.geometry(cell).centre(), order))
  {
    const Sample own = solution(cell, q.point);
    Sample other = facet.at_boundary() ? own : solution(neighbor, q.point);
    if (data.is_dirichlet(facet))
    {
      other.value = data.condition(facet)->value(q.point);
      other.gradient = tangential_gradient(data.condition(facet)->value, geometry, q);
    }
    else if (facet.at_boundary())
      other.flux =
          (facet.label == Facet::wall ? 0 : data.condition(facet)->value(q.point)) * q.normal;
    const Point tangential = cross(own.gradient - other.gradient, q.normal);
    sum += q.weight * (h / stiff * square(dot(own.flux - other.flux, q.normal)) +
                       h * soft * dot(tangential, tangential) +
                       (with_value_jumps ? soft / h * square(own.value - other.value) : 0));
  }
  return facet.at_boundary() ? sum : sum / 2;
}
} // namespace

ErrorNorms error_norms(const Solution &solution, const Expression &exact)
{
  const Mesh &mesh = solution.data.mesh;
  const auto squares =
      on_patches<ErrorNorms>(mesh,
                             [&](unsigned cell)
                             {
                               const Geometry geometry = mesh.geometry(cell);
                               const Tensor steps = steps_in(geometry);
                               const Tensor inverted = inverse(steps);
                               ErrorNorms sum;
                               for (const auto &[point, weight] :
                                    cell_quadrature(geometry, 2 * solution.method.degree() + 3))
                               {
                                 Point changes;
                                 for (unsigned d = 0; d < mesh.dimension(); ++d)
                                   changes[d] = difference(exact, point, steps[d]);
                                 const Sample sample = solution(cell, point);
                                 const Point error = sample.gradient - inverted * changes;
                                 sum.l2 += weight * square(sample.value - exact(point));
                                 sum.h1 += weight * dot(error, error);
                               }
                               return sum;
                             });
  ErrorNorms total;
  for (const auto &[l2, h1] : squares)
    total = {total.l2 + l2, total.h1 + h1};
  return {std::sqrt(parallel::sum(mesh.communicator(), total.l2)),
          std::sqrt(parallel::sum(mesh.communicator(), total.h1))};
}

double largest_mass_defect(const Solution &solution)
{
  const CellData &data = solution.data;
  const Mesh &mesh = data.mesh;
  const unsigned order = 2 * solution.method.degree();
  const auto defects = on_patches<double>(
      mesh,
      [&](unsigned cell)
      {
        const Geometry geometry = mesh.geometry(cell);
        double defect = 0;
        for (const auto &[point, weight] : cell_quadrature(geometry, order + 2))
          defect += weight * data.source(cell, point);
        for (const PointSource &well : data.point_sources(cell))
          defect += well.rate;
        for (const Facet &facet : mesh.facets(cell))
          for (const FacetPoint &q :
               facet_quadrature(mesh.facet_geometry(cell, facet), geometry.centre(), order))
          {
            const unsigned other = facet.at_boundary() ? cell : mesh.local(facet.neighbor);
            defect -= q.weight *
                      dot(solution(cell, q.point).flux + solution(other, q.point).flux, q.normal) /
                      2;
          }
        return std::abs(defect);
      });
  return parallel::maximum(mesh.communicator(),
                           std::accumulate(defects.begin(), defects.end(), 0.0,
                                           [](double a, double b) { return std::max(a, b); }));
}

std::vector<double> squared_error_indicators(const Solution &solution, bool with_value_jumps)
{
  const Mesh &mesh = solution.data.mesh;
  const unsigned order = 2 * std::max(1U, solution.method.degree());
  auto indicators =
      on_patches<double>(mesh,
                         [&](unsigned cell)
                         {
                           double sum = cell_residual(solution, cell, order);
                           for (const Facet &facet : mesh.facets(cell))
                             sum += facet_residual(solution, cell, facet, order, with_value_jumps);
                           return sum;
                         });
  mesh.send_home(indicators, 1);
  return indicators;
}
} // namespace tessera
