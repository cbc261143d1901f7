#include "tessera/mesh/gmsh/geometry.h"

#include <algorithm>
#include <limits>

namespace tessera
{
namespace
{
using Cell = CoarseMesh::Cell;

/// The volume of the box that the edges from vertex @p v to @p ends span, if they had length 1.
double unit_volume(const CoarseMesh &mesh, const Cell &cell, unsigned v,
                   const std::array<unsigned, 3> &ends)
{
  Tensor edges = diagonal_tensor(1, 1, 1);
  for (unsigned d = 0; d < dimension_of(cell.shape); ++d)
  {
    const Point edge = mesh.vertices[cell.vertices[ends[d]]] - mesh.vertices[cell.vertices[v]];
    const double length = norm(edge);
    if (length == 0)
      return 0;
    edges[d] = (1 / length) * edge;
  }
  return determinant(edges);
}

/// The mean plane of a face.
struct Plane
{
  Point centre;
  /// Points out of the cell; its length is arbitrary.
  Point normal;
};

Plane face_plane(const CoarseMesh &mesh, const CellFace &face)
{
  const Cell &cell = mesh.cells[face.cell];
  const auto corner = [&](unsigned v)
  { return mesh.vertices[cell.vertices[face_vertex(cell.shape, face.face, v)]]; };
  const unsigned n = n_face_vertices(cell.shape);
  const Point normal =
      n == 4 ? cross(corner(3) - corner(0), corner(2) - corner(1))
             : cross(corner(1) - corner(0), n == 3 ? corner(2) - corner(0) : Point(0, 0, 1));
  const Point centre = face_centre(mesh, face);
  return {centre, (dot(normal, centre - cell_centre(mesh, cell)) > 0 ? 1 : -1) * normal};
}

bool contains(const CoarseMesh &mesh, unsigned cell, const Point &p)
{
  for (unsigned face = 0; face < n_faces(mesh.cells[cell].shape); ++face)
  {
    const Plane plane = face_plane(mesh, {cell, face});
    const Point offset = p - plane.centre;
    // A point on the face between two cells must count for one of them.
    if (dot(plane.normal, offset) > 1e-9 * norm(plane.normal) * norm(offset))
      return false;
  }
  return true;
}

/// A k-d tree that lies in one array: the median of each range splits it.
class PointTree
{
public:
  struct Entry
  {
    Point point;
    std::size_t number;
  };

  PointTree(std::vector<Entry> points, unsigned dimension)
      : entries(std::move(points)), dimension(dimension)
  {
    build(0, static_cast<std::ptrdiff_t>(entries.size()), 0);
  }

  template <typename Visit>
  void visit_box(const Point &lower, const Point &upper, const Visit &visit) const
  {
    search(0, entries.size(), 0, lower, upper, visit);
  }

private:
  void build(std::ptrdiff_t begin, std::ptrdiff_t end, unsigned d)
  {
    if (end - begin < 2)
      return;
    const std::ptrdiff_t middle = (begin + end) / 2;
    std::nth_element(entries.begin() + begin, entries.begin() + middle, entries.begin() + end,
                     [d](const Entry &a, const Entry &b) { return a.point[d] < b.point[d]; });
    build(begin, middle, (d + 1) % dimension);
    build(middle + 1, end, (d + 1) % dimension);
  }

  template <typename Visit>
  void search(std::size_t begin, std::size_t end, unsigned d, const Point &lower,
              const Point &upper, const Visit &visit) const
  {
    if (begin == end)
      return;
    const std::size_t middle = (begin + end) / 2;
    const Point &p = entries[middle].point;
    bool inside = true;
    for (unsigned k = 0; k < dimension; ++k)
      inside = inside && lower[k] <= p[k] && p[k] <= upper[k];
    if (inside)
      visit(entries[middle]);
    if (lower[d] <= p[d])
      search(begin, middle, (d + 1) % dimension, lower, upper, visit);
    if (upper[d] >= p[d])
      search(middle + 1, end, (d + 1) % dimension, lower, upper, visit);
  }

  std::vector<Entry> entries;
  unsigned dimension;
};
} // namespace

FaceKey face_key(const Cell &cell, unsigned face)
{
  FaceKey key;
  key.fill(std::numeric_limits<unsigned>::max());
  for (unsigned v = 0; v < n_face_vertices(cell.shape); ++v)
    key[v] = cell.vertices[face_vertex(cell.shape, face, v)];
  std::sort(key.begin(), key.end());
  return key;
}

Point cell_centre(const CoarseMesh &mesh, const Cell &cell)
{
  Point sum;
  for (unsigned v = 0; v < n_vertices(cell.shape); ++v)
    sum += mesh.vertices[cell.vertices[v]];
  return (1.0 / n_vertices(cell.shape)) * sum;
}

Point face_centre(const CoarseMesh &mesh, const CellFace &face)
{
  const Cell &cell = mesh.cells[face.cell];
  Point sum;
  for (unsigned v = 0; v < n_face_vertices(cell.shape); ++v)
    sum += mesh.vertices[cell.vertices[face_vertex(cell.shape, face.face, v)]];
  return (1.0 / n_face_vertices(cell.shape)) * sum;
}

std::array<unsigned, 3> edge_ends(Shape shape, unsigned v)
{
  std::array<unsigned, 3> ends{v ^ 1U, v ^ 2U, is_simplex(shape) ? 3 : v ^ 4U};
  // Each bit of v reverses one edge.
  if (((v ^ (v >> 1U) ^ (v >> 2U)) & 1U) == 1)
    std::swap(ends[0], ends[1]);
  return ends;
}

void mirror(Cell &cell)
{
  std::swap(cell.vertices[1], cell.vertices[2]);
  if (cell.shape == Shape::hexahedron)
    std::swap(cell.vertices[5], cell.vertices[6]);
}

std::optional<CellDefect> orient(const CoarseMesh &mesh, Cell &cell)
{
  unsigned n_negative = 0;
  for (unsigned v = 0; v < n_distinct_corners(cell.shape); ++v)
  {
    const double volume = unit_volume(mesh, cell, v, edge_ends(cell.shape, v));
    if (std::abs(volume) < 1e-10)
      return CellDefect::degenerate;
    n_negative += volume < 0 ? 1 : 0;
  }
  if (n_negative == n_distinct_corners(cell.shape))
    mirror(cell);
  else if (n_negative > 0)
    return CellDefect::not_convex;
  return std::nullopt;
}

bool side_of_face(const CoarseMesh &mesh, const CellFace &face)
{
  const Cell &cell = mesh.cells[face.cell];
  const unsigned dimension = dimension_of(cell.shape);
  // The edges at the face's lowest vertex: those in the face in an order that both cells share,
  // and then the one that leaves it.
  std::array<unsigned, 4> corners{};
  const FaceKey key = face_key(cell, face.face);
  for (unsigned i = 0; i < n_face_vertices(cell.shape); ++i)
    corners[i] =
        std::find(cell.vertices.begin(), cell.vertices.end(), key[i]) - cell.vertices.begin();
  std::array<unsigned, 3> ends{};
  for (unsigned i = 1, n = 0; i < n_face_vertices(cell.shape); ++i)
  {
    const unsigned directions = corners[i] ^ corners[0];
    if (is_simplex(cell.shape) || (directions & (directions - 1)) == 0)
      ends[n++] = corners[i];
  }
  ends[dimension - 1] = is_simplex(cell.shape) ? face.face : corners[0] ^ (1U << (face.face / 2));
  return unit_volume(mesh, cell, corners[0], ends) > 0;
}

std::vector<bool> find_covered_faces(const CoarseMesh &mesh, const std::vector<CellFace> &faces)
{
  std::vector<PointTree::Entry> probes;
  probes.reserve(faces.size());
  for (const CellFace &face : faces)
  {
    const Point centre = face_centre(mesh, face);
    probes.push_back(
        {centre + 1e-3 * (centre - cell_centre(mesh, mesh.cells[face.cell])), probes.size()});
  }
  const PointTree tree(std::move(probes), mesh.domain.dimension);

  std::vector<bool> covered(faces.size());
  for (unsigned c = 0; c < mesh.cells.size(); ++c)
  {
    const Cell &cell = mesh.cells[c];
    Point lower = mesh.vertices[cell.vertices[0]], upper = lower;
    for (unsigned v = 1; v < n_vertices(cell.shape); ++v)
      for (unsigned d = 0; d < 3; ++d)
      {
        lower[d] = std::min(lower[d], mesh.vertices[cell.vertices[v]][d]);
        upper[d] = std::max(upper[d], mesh.vertices[cell.vertices[v]][d]);
      }
    tree.visit_box(lower, upper,
                   [&](const PointTree::Entry &probe)
                   {
                     if (faces[probe.number].cell != c && contains(mesh, c, probe.point))
                       covered[probe.number] = true;
                   });
  }
  return covered;
}
} // namespace tessera
