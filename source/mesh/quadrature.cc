#include "tessera/mesh/quadrature.h"

#include <boost/math/special_functions/legendre.hpp>

#include <algorithm>

namespace tessera
{
namespace
{
constexpr unsigned n_degrees = 24;

Quadrature gauss(unsigned degree)
{
  const int n = static_cast<int>(degree / 2 + 1);
  Quadrature rule;
  for (const double x : boost::math::legendre_p_zeros<double>(n))
  {
    const double slope = boost::math::legendre_p_prime(n, x);
    const double weight = 1 / ((1 - x * x) * slope * slope);
    rule.push_back({{(1 + x) / 2, 0}, weight});
    if (x != 0)
      rule.insert(rule.begin(), {{(1 - x) / 2, 0}, weight});
  }
  return rule;
}

/// Extends a rule by one direction. On a simplex the lower-dimensional rule shrinks towards the
/// new vertex.
Quadrature extrude(const Quadrature &base, unsigned direction, bool simplex, unsigned degree)
{
  Quadrature rule;
  for (const auto &[height, height_weight] : gauss(simplex ? degree + direction : degree))
    for (const auto &[point, weight] : base)
    {
      const double shrink = simplex ? 1 - height[0] : 1;
      rule.push_back({shrink * point, weight * height_weight * std::pow(shrink, direction)});
      rule.back().point[direction] = height[0];
    }
  return rule;
}

struct Rules
{
  Rules()
  {
    for (unsigned degree = 0; degree < n_degrees; ++degree)
    {
      line[degree] = gauss(degree);
      for (const Shape shape :
           {Shape::triangle, Shape::quadrilateral, Shape::tetrahedron, Shape::hexahedron})
      {
        Quadrature &rule = cell[static_cast<unsigned>(shape)][degree] = line[degree];
        for (unsigned d = 1; d < dimension_of(shape); ++d)
          rule = extrude(rule, d, is_simplex(shape), degree);
      }
    }
  }

  std::array<Quadrature, n_degrees> line;
  std::array<std::array<Quadrature, n_degrees>, 4> cell;
};

const Rules &rules()
{
  static const Rules all;
  return all;
}
} // namespace

const Quadrature &reference_quadrature(Shape shape, unsigned degree)
{
  return rules().cell[static_cast<unsigned>(shape)].at(degree);
}

const Quadrature &line_quadrature(unsigned degree)
{
  return rules().line.at(degree);
}

Quadrature cell_quadrature(const Geometry &geometry, unsigned degree)
{
  Quadrature rule = reference_quadrature(geometry.shape, degree);
  for (auto &[point, weight] : rule)
  {
    weight *= std::abs(determinant(geometry.jacobian(point)));
    point = geometry.map(point);
  }
  return rule;
}

std::vector<FacetPoint> facet_quadrature(const FacetGeometry &facet, const Point &inside,
                                         unsigned degree)
{
  const Quadrature &rule =
      facet.n_corners == 2
          ? line_quadrature(degree)
          : reference_quadrature(facet.n_corners == 3 ? Shape::triangle : Shape::quadrilateral,
                                 degree);
  const Point middle(0.5, 0.5);
  const double sign = dot(facet.area_vector(middle), facet.map(middle) - inside) > 0 ? 1 : -1;
  std::vector<FacetPoint> points;
  points.reserve(rule.size());
  for (const auto &[reference, weight] : rule)
  {
    const Point area = facet.area_vector(reference);
    const double element = norm(area);
    points.push_back({facet.map(reference), weight * element, (sign / element) * area, reference});
  }
  return points;
}
} // namespace tessera
