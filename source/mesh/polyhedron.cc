#include "tessera/mesh/polyhedron.h"

#include <numeric>

namespace tessera
{
namespace
{
std::array<Tensor<1, 3>, 4> corners_in_turn(const Geometry &cell, unsigned face)
{
  auto corners = cell.face_corners(face);
  std::swap(corners[2], corners[3]);
  return corners;
}

/// A face's area vector is -d V times the gradient of the barycentric coordinate of the opposite
/// vertex. Those of all but the first vertex are the rows of the inverse Jacobian.
void measure_simplex(const Geometry &cell, Polyhedron &measures)
{
  const unsigned dimension = cell.dimension();
  const Tensor<2, 3> jacobian = cell.jacobian();
  const Tensor<2, 3> gradients = invert(jacobian);
  measures.volume = std::abs(determinant(jacobian)) * cell.shape.volume();
  Tensor<1, 3> first_gradient;
  for (unsigned d = 0; d < dimension; ++d)
    first_gradient -= gradients[d];
  for (unsigned face = 0; face <= dimension; ++face)
  {
    const unsigned v = opposite_vertex(dimension, face);
    Polygon &polygon = measures.faces[face];
    polygon.area_vector =
        -measures.volume * dimension * (v == 0 ? first_gradient : gradients[v - 1]);
    polygon.area = polygon.area_vector.norm();
    polygon.centroid = (cell.to_centre - (cell.vertices[v] - cell.vertices[0])) / dimension;
  }
}
} // namespace

Polygon::Polygon(dealii::ArrayView<const Tensor<1, 3>> corners, const Tensor<1, 3> &outward)
{
  const unsigned n = corners.size();
  centroid = std::accumulate(corners.begin(), corners.end(), Tensor<1, 3>()) / n;
  Tensor<1, 3> normal;
  // Around the mean of the corners, and then around the centroid that this gives.
  for (const bool moves : {true, false})
  {
    Tensor<1, 3> moment;
    normal.clear();
    area = 0;
    for (unsigned i = 0; i < n; ++i)
    {
      const Tensor<1, 3> a = corners[i] - centroid;
      const Tensor<1, 3> b = corners[(i + 1) % n] - centroid;
      const Tensor<1, 3> triangle = cross_product_3d(a, b) / 2;
      const double size = triangle.norm();
      area += size;
      normal += size * triangle;
      moment += size / 3 * (a + b);
    }
    if (normal.norm_square() == 0)
      return;
    if (moves)
      centroid += moment / area;
  }
  area_vector = normal * ((normal * outward < 0 ? -area : area) / normal.norm());
}

Polygon::Polygon(const Geometry &cell, unsigned face)
{
  const auto corners = corners_in_turn(cell, face);
  *this = Polygon({corners.data(), 4}, corners[0] + corners[1] + corners[2] + corners[3]);
  centroid[2] *= cell.dimension() - 2;
}

void Polygon::add(const Polygon &other)
{
  area_vector += other.area_vector;
  area += other.area;
  centroid += other.area / area * (other.centroid - centroid);
}

double half_transmissibility(const Geometry &cell, unsigned face, const Tensor<1, 3> &area_vector)
{
  const unsigned d = face / 2, n_vertices = cell.shape.n_vertices();
  // The distance from the centre to the face, times the number of vertices.
  Tensor<1, 3> to_face;
  for (unsigned v = 0; v < n_vertices; ++v)
    if ((v >> d) % 2 == 1)
      to_face += cell.vertices[v] - cell.vertices[v ^ (1U << d)];
  return std::abs(area_vector * to_face) / to_face.norm_square() * n_vertices;
}

Polyhedron::Polyhedron(const Geometry &cell)
{
  if (cell.shape.is_simplex())
  {
    measure_simplex(cell, *this);
    return;
  }
  const unsigned n = cell.shape.n_faces();
  // What rounding gives a face that has collapsed.
  const double noise = 1e-14 * cell.to_centre.norm_square();
  Tensor<1, 3> inner;
  unsigned n_proper = 0;
  for (unsigned face = 0; face < n; ++face)
    if (faces[face] = Polygon(cell, face); faces[face].area > noise)
    {
      inner += faces[face].centroid;
      ++n_proper;
    }
  measure(cell, inner / n_proper);
}

void Polyhedron::measure(const Geometry &cell, const Tensor<1, 3> &inner)
{
  Tensor<1, 3> moment;
  volume = 0;
  for (const unsigned face : cell.shape.face_indices())
  {
    const Tensor<1, 3> apex = faces[face].centroid - inner;
    if (cell.dimension() == 2)
    {
      volume += apex * faces[face].area_vector / 2;
      moment += apex * faces[face].area_vector / 3 * apex;
      continue;
    }
    const auto corners = corners_in_turn(cell, face);
    for (unsigned i = 0; i < 4; ++i)
    {
      const Tensor<1, 3> a = corners[i] - inner;
      const Tensor<1, 3> b = corners[(i + 1) % 4] - inner;
      const double size = std::abs(cross_product_3d(a, b) * apex) / 6;
      volume += size;
      moment += size / 4 * (a + b + apex);
    }
  }
  centroid = inner + moment / volume;
}
} // namespace tessera
