#include "tessera/mesh/geometry.h"

#include "tessera/mesh/quadrature.h"

#include <algorithm>

namespace tessera
{
namespace
{
constexpr double flatness = 1e-10;

Point between(const Point &a, const Point &b, double t)
{
  return a + t * (b - a);
}

Point bilinear(const Point &a, const Point &b, const Point &c, const Point &d, double s, double t)
{
  return between(between(a, b, s), between(c, d, s), t);
}

/// The length below which a difference of this cell's vertices is rounding error.
double resolution(const Geometry &geometry)
{
  return flatness * geometry.diameter() + 1e-15 * norm(geometry.vertices[0]);
}
} // namespace

Point Geometry::map(const Point &r) const
{
  const Point *v = vertices;
  if (is_simplex(shape))
  {
    Point p = v[0];
    for (unsigned d = 0; d < dimension(); ++d)
      p += r[d] * (v[d + 1] - v[0]);
    return p;
  }
  const Point bottom = bilinear(v[0], v[1], v[2], v[3], r[0], r[1]);
  return dimension() == 2 ? bottom
                          : between(bottom, bilinear(v[4], v[5], v[6], v[7], r[0], r[1]), r[2]);
}

Tensor Geometry::jacobian(const Point &r) const
{
  const Point *v = vertices;
  switch (shape)
  {
  case Shape::triangle:
    return transpose({v[1] - v[0], v[2] - v[0], Point(0, 0, 1)});
  case Shape::tetrahedron:
    return transpose({v[1] - v[0], v[2] - v[0], v[3] - v[0]});
  case Shape::quadrilateral:
    return transpose({between(v[1] - v[0], v[3] - v[2], r[1]),
                      between(v[2] - v[0], v[3] - v[1], r[0]), Point(0, 0, 1)});
  default:
    return transpose({bilinear(v[1] - v[0], v[3] - v[2], v[5] - v[4], v[7] - v[6], r[1], r[2]),
                      bilinear(v[2] - v[0], v[3] - v[1], v[6] - v[4], v[7] - v[5], r[0], r[2]),
                      bilinear(v[4] - v[0], v[5] - v[1], v[6] - v[2], v[7] - v[3], r[0], r[1])});
  }
}

Point Geometry::pull_back(const Point &p) const
{
  const auto has_arrived = [&](const Point &r)
  {
    const Point miss = map(r) - p;
    const Point edge = vertices[1] - vertices[0];
    return dot(miss, miss) < 1e-28 * dot(edge, edge);
  };
  Point r = reference_centre(shape);
  for (unsigned iteration = 0; iteration < 30; ++iteration)
  {
    const Point step = inverse(jacobian(r)) * (p - map(r));
    r += step;
    // Convergence is quadratic, so the error is now far below the step. An affine map takes one.
    if (dot(step, step) < 1e-16 || (iteration == 0 && has_arrived(r)))
      break;
  }
  return r;
}

Point Geometry::centre() const
{
  Point sum;
  for (unsigned v = 1; v < n_vertices(shape); ++v)
    sum += vertices[v] - vertices[0];
  return vertices[0] + (1.0 / n_vertices(shape)) * sum;
}

double Geometry::volume() const
{
  double sum = 0;
  for (const auto &[point, weight] :
       reference_quadrature(shape, shape == Shape::hexahedron ? 2 : 0))
    sum += weight * std::abs(determinant(jacobian(point)));
  return sum;
}

double Geometry::diameter() const
{
  const unsigned n = n_vertices(shape);
  double largest = 0;
  for (unsigned a = 0; a < n; ++a)
    for (unsigned b = 0; b < a; ++b)
      if (is_simplex(shape) || a + b == n - 1)
        largest = std::max(largest, dot(vertices[a] - vertices[b], vertices[a] - vertices[b]));
  return std::sqrt(largest);
}

bool Geometry::is_affine() const
{
  if (is_simplex(shape))
    return true;
  const double tolerance = resolution(*this);
  for (unsigned v = 3; v < n_vertices(shape); ++v)
  {
    Point defect = vertices[0] - vertices[v];
    for (unsigned d = 0; d < dimension(); ++d)
      if ((v >> d) % 2 == 1)
        defect += vertices[1U << d] - vertices[0];
    if (dot(defect, defect) > tolerance * tolerance)
      return false;
  }
  return true;
}

bool Geometry::has_planar_faces() const
{
  if (shape != Shape::hexahedron)
    return true;
  for (unsigned face = 0; face < n_faces(shape); ++face)
  {
    const auto c = face_geometry(*this, face).corners;
    const Point normal = cross(c[1] - c[0], c[2] - c[0]);
    if (std::abs(dot(normal, c[3] - c[0])) > resolution(*this) * norm(normal))
      return false;
  }
  return true;
}

bool Geometry::contains(const Point &p) const
{
  const double reach = diameter();
  if (norm(p - centre()) > reach)
    return false;
  constexpr double slack = 1e-9;
  const Point r = pull_back(p);
  const double top = is_simplex(shape) ? r[0] + r[1] + r[2] : std::max({r[0], r[1], r[2]});
  return std::min({r[0], r[1], r[2]}) > -slack && top < 1 + slack &&
         norm(map(r) - p) < 1e-6 * reach;
}

Point reference_centre(Shape shape)
{
  const double c = is_simplex(shape) ? 1.0 / n_vertices(shape) : 0.5;
  return {c, c, dimension_of(shape) == 3 ? c : 0};
}

Point reference_vertex(Shape shape, unsigned vertex)
{
  Point p;
  for (unsigned d = 0; d < 3; ++d)
    p[d] = (is_simplex(shape) ? vertex == d + 1 : (vertex >> d) % 2 == 1) ? 1 : 0;
  return p;
}

bool lies_on_reference_face(Shape shape, unsigned face, const Point &r)
{
  double distance = r[face / 2] - face % 2;
  if (is_simplex(shape))
    distance = face == 0 ? 1 - r[0] - r[1] - r[2] : r[face - 1];
  return std::abs(distance) < flatness;
}

std::vector<Point> reference_lattice(Shape shape, unsigned n)
{
  if (n == 0)
    return {reference_centre(shape)};
  std::vector<Point> points;
  for (unsigned k = 0; k <= (dimension_of(shape) == 3 ? n : 0); ++k)
    for (unsigned j = 0; j <= n; ++j)
      for (unsigned i = 0; i <= n; ++i)
        if (!is_simplex(shape) || i + j + k <= n)
          points.emplace_back(1.0 * i / n, 1.0 * j / n, 1.0 * k / n);
  return points;
}

AffineFrame::AffineFrame(const Geometry &geometry)
    : centre(geometry.centre()), middle(reference_centre(geometry.shape)),
      to_frame(inverse(geometry.jacobian(middle)))
{
}

Point FacetGeometry::map(const Point &r) const
{
  const auto &c = corners;
  if (n_corners == 4)
    return bilinear(c[0], c[1], c[2], c[3], r[0], r[1]);
  const Point p = between(c[0], c[1], r[0]);
  return n_corners == 2 ? p : p + r[1] * (c[2] - c[0]);
}

Point FacetGeometry::area_vector(const Point &r) const
{
  const auto &c = corners;
  if (n_corners == 4)
    return cross(between(c[1] - c[0], c[3] - c[2], r[1]), between(c[2] - c[0], c[3] - c[1], r[0]));
  return cross(c[1] - c[0], n_corners == 2 ? Point(0, 0, 1) : c[2] - c[0]);
}

double FacetGeometry::size() const
{
  const double element = norm(area_vector({0.5, 0.5}));
  return n_corners == 2 ? element : std::sqrt(n_corners == 3 ? element / 2 : element);
}

FacetGeometry face_geometry(const Geometry &geometry, unsigned face)
{
  FacetGeometry result;
  result.n_corners = n_face_vertices(geometry.shape);
  for (unsigned v = 0; v < result.n_corners; ++v)
    result.corners[v] = geometry.vertices[face_vertex(geometry.shape, face, v)];
  return result;
}
} // namespace tessera
