#include "tessera/mesh/geometry.h"

#include "tessera/mesh/bulge.h"
#include "tessera/mesh/quadrature.h"

#include <numeric>

namespace tessera
{
namespace
{
/// The length below which a difference of this cell's vertices is rounding error.
double resolution(const Geometry &geometry)
{
  return 1e-10 * geometry.diameter() + 1e-15 * geometry.vertices[0].norm();
}

Tensor<1, 3> mapped_straight(const Geometry &cell, const Point<3> &reference)
{
  const auto edge = [&](unsigned v) { return cell.vertices[v] - cell.vertices[0]; };
  if (cell.shape.is_simplex())
    return reference[0] * edge(1) + reference[1] * edge(2) + reference[2] * edge(3);
  std::array<Tensor<1, 3>, 8> x;
  for (unsigned v = 1, n = cell.shape.n_vertices(); v < n; ++v)
    x[v] = edge(v);
  for (unsigned d = cell.dimension(); d-- > 0;)
    for (unsigned v = 0; v < 1U << d; ++v)
      x[v] += reference[d] * (x[v + (1U << d)] - x[v]);
  return x[0];
}

double curved_volume(const Geometry &cell)
{
  // That is exact for quadratic curves.
  thread_local std::array<dealii::Quadrature<3>, ReferenceCells::Hexahedron + 1> rules;
  dealii::Quadrature<3> &rule = rules[cell.shape];
  if (rule.size() == 0)
    rule = gauss(cell.shape.is_simplex() ? 3 : 5)(cell.shape);
  double sum = 0;
  for (unsigned q = 0; q < rule.size(); ++q)
    sum += rule.weight(q) * determinant(cell.steps_at(rule.point(q)));
  return std::abs(sum);
}
} // namespace

Point<3> reference_vertex(ReferenceCell shape, unsigned v)
{
  return ReferenceCells::Hexahedron.vertex<3>(shape.is_simplex() ? (1U << v) / 2 : v);
}

/// From a table, since ReferenceCell works each vertex out through several calls.
const std::vector<unsigned> &face_vertices(ReferenceCell shape, unsigned face)
{
  static const auto table = []
  {
    std::array<std::array<std::vector<unsigned>, 6>, ReferenceCells::Hexahedron + 1> lists;
    for (const ReferenceCell kind : {ReferenceCells::Triangle, ReferenceCells::Quadrilateral,
                                     ReferenceCells::Tetrahedron, ReferenceCells::Hexahedron})
      for (const unsigned f : kind.face_indices())
        for (const unsigned v : kind.face_reference_cell(f).vertex_indices())
          lists[kind][f].push_back(kind.face_to_cell_vertices(f, v, 1));
    return lists;
  }();
  return table[shape][face];
}

unsigned corners_of_face(ReferenceCell shape, unsigned face)
{
  unsigned corners = 0;
  for (const unsigned v : face_vertices(shape, face))
    corners |= 1U << v;
  return corners;
}

Tensor<2, 3> Geometry::jacobian() const
{
  Tensor<2, 3> columns = diagonal_tensor(0, 0, dimension() == 2 ? 1 : 0);
  for (unsigned d = 0; d < dimension(); ++d)
    if (shape.is_simplex())
      columns[d] = vertices[d + 1] - vertices[0];
    else
      for (const unsigned v : shape.vertex_indices())
        if ((v >> d) % 2 == 1)
          columns[d] += (vertices[v] - vertices[v - (1U << d)]) * (2.0 / shape.n_vertices());
  return transpose(columns);
}

Tensor<2, 3> Geometry::axes() const
{
  Tensor<2, 3> rows = transpose(jacobian());
  rows[0] /= rows[0].norm();
  rows[1] -= rows[1] * rows[0] * rows[0];
  rows[1] /= rows[1].norm();
  rows[2] = cross_product_3d(rows[0], rows[1]);
  return rows;
}

/// The divergence theorem, for which the centre of a bilinear face is an exact rule.
double Geometry::volume() const
{
  if (bulge)
    return curved_volume(*this);
  if (shape.is_simplex())
    return std::abs(determinant(jacobian())) * shape.volume();
  double sum = 0;
  for (const unsigned face : shape.face_indices())
    sum += to_face_centre(face) * area_vector(face);
  return sum / dimension();
}

double Geometry::diameter() const
{
  const unsigned n = shape.n_vertices();
  double largest = 0;
  for (unsigned a = 0; a < n; ++a)
    for (unsigned b = 0; b < a; ++b)
      if (shape.is_simplex() || a + b == n - 1)
        largest = std::max(largest, vertices[a].distance_square(vertices[b]));
  return std::sqrt(largest);
}

bool Geometry::is_affine() const
{
  for (unsigned v = 3; v < shape.n_vertices() && !shape.is_simplex(); ++v)
  {
    Tensor<1, 3> defect = vertices[0] - vertices[v];
    for (unsigned d = 0; d < dimension(); ++d)
      if ((v >> d) % 2 == 1)
        defect += vertices[1U << d] - vertices[0];
    if (defect.norm() > resolution(*this))
      return false;
  }
  return !bulge;
}

bool Geometry::has_planar_faces() const
{
  for (unsigned face = 0; face < 6 && shape == ReferenceCells::Hexahedron; ++face)
  {
    const auto c = face_corners(face);
    const Tensor<1, 3> normal = cross_product_3d(c[1] - c[0], c[2] - c[0]);
    if (std::abs(normal * (c[3] - c[0])) > resolution(*this) * normal.norm())
      return false;
  }
  return true;
}

bool Geometry::contains(const Tensor<1, 3> &offset) const
{
  if (bulge)
  {
    constexpr double margin = 1e-9;
    const Point<3> p = reference_point(to_centre + offset);
    return (mapped(p) - to_centre - offset).norm() <= resolution(*this) &&
           std::min({p[0], p[1], p[2]}) >= -margin &&
           (shape.is_simplex() ? p[0] + p[1] + p[2] : std::max({p[0], p[1], p[2]})) <= 1 + margin;
  }
  for (const unsigned face : shape.face_indices())
    // A point on the face between two cells must count for one of them.
    if (const Tensor<1, 3> normal = area_vector(face);
        normal * (offset - to_face_centre(face)) > resolution(*this) * normal.norm())
      return false;
  return true;
}

Tensor<1, 3> Geometry::mapped(const Point<3> &reference) const
{
  return mapped_straight(*this, reference) + (bulge ? (*bulge)(reference) : Tensor<1, 3>());
}

/// The straight map is linear along each axis. A central difference gives the bulge's derivative to
/// ten digits.
Tensor<2, 3> Geometry::steps_at(const Point<3> &reference) const
{
  constexpr double h = 1e-5;
  Tensor<2, 3> steps = diagonal_tensor(1, 1, 1);
  const Tensor<1, 3> here = mapped_straight(*this, reference);
  for (unsigned d = 0; d < dimension(); ++d)
  {
    const Tensor<1, 3> unit = Point<3>::unit_vector(d);
    steps[d] = mapped_straight(*this, reference + unit) - here;
    if (bulge)
      steps[d] += ((*bulge)(reference + h * unit) - (*bulge)(reference - h * unit)) / (2 * h);
  }
  return steps;
}

/// Newton's method from the middle. It stops where a collapsed cell has no inverse.
Point<3> Geometry::reference_point(const Tensor<1, 3> &offset) const
{
  const double middle = shape.is_simplex() ? 1.0 / (dimension() + 1) : 0.5;
  Point<3> reference(middle, middle, dimension() == 3 ? middle : 0);
  for (unsigned iteration = 0; iteration < 20; ++iteration)
  {
    const Tensor<2, 3> steps = steps_at(reference);
    if (determinant(steps) == 0)
      break;
    const Tensor<1, 3> change = (offset - mapped(reference)) * invert(steps);
    reference += change;
    if (change.norm() < 1e-12)
      break;
  }
  return reference;
}

std::array<Tensor<1, 3>, 4> Geometry::face_corners(unsigned face) const
{
  const std::vector<unsigned> &numbers = face_vertices(shape, face);
  const std::size_t n = numbers.size();
  std::array<Tensor<1, 3>, 4> corners;
  for (unsigned v = 0; v < 4; ++v)
    if (v < n)
      corners[v] = vertices[numbers[v]] - vertices[0] - to_centre;
    else
      corners[v] = n == 3 ? corners[2] : corners[v - 2] + Point<3>(0, 0, 1);
  return corners;
}

Tensor<1, 3> Geometry::to_face_centre(unsigned face) const
{
  const auto corners = face_corners(face);
  const unsigned n = shape.face_reference_cell(face).n_vertices();
  return std::accumulate(corners.begin(), corners.begin() + n, Tensor<1, 3>()) / n;
}

Tensor<1, 3> Geometry::area_vector(unsigned face) const
{
  const auto c = face_corners(face);
  const Tensor<1, 3> area =
      cross_product_3d(c[1] - c[0] + (c[3] - c[2]), c[2] - c[0] + (c[3] - c[1])) / 4;
  return area * (c[0] + c[1] + c[2] + c[3]) > 0 ? area : -area;
}

double Geometry::face_size(unsigned face) const
{
  const double area = area_vector(face).norm();
  return dimension() == 2 ? area : std::sqrt(area);
}
} // namespace tessera
