#include "tessera/mesh/gmsh/geometry.h"

#include <deal.II/base/array_view.h>
#include <deal.II/numerics/rtree.h>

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
  Tensor<2, 3> edges = diagonal_tensor(1, 1, 1);
  for (unsigned d = 0; d < cell.shape.get_dimension(); ++d)
  {
    const Tensor<1, 3> edge =
        mesh.vertices[cell.vertices[ends[d]]] - mesh.vertices[cell.vertices[v]];
    const double length = edge.norm();
    if (length == 0)
      return 0;
    edges[d] = (1 / length) * edge;
  }
  return determinant(edges);
}

} // namespace

Point<3> face_centre(const CoarseMesh &mesh, const CellFace &face)
{
  const Geometry cell = mesh.geometry(mesh.cells[face.cell]);
  return cell.centre() + cell.to_face_centre(face.face);
}

std::array<unsigned, 3> edge_ends(ReferenceCell shape, unsigned v)
{
  std::array<unsigned, 3> ends{v ^ 1U, v ^ 2U, shape.is_simplex() ? 3 : v ^ 4U};
  // Each bit of v reverses one edge.
  if (((v ^ (v >> 1U) ^ (v >> 2U)) & 1U) == 1)
    std::swap(ends[0], ends[1]);
  return ends;
}

void mirror(Cell &cell)
{
  std::swap(cell.vertices[1], cell.vertices[2]);
  if (cell.shape == ReferenceCells::Hexahedron)
    std::swap(cell.vertices[5], cell.vertices[6]);
}

std::optional<CellDefect> orient(const CoarseMesh &mesh, Cell &cell)
{
  unsigned n_corners = 0;
  unsigned n_negative = 0;
  for (unsigned v = 0; v < n_distinct_corners(cell.shape); ++v)
  {
    if (cell.is_degenerate() &&
        std::count(cell.vertices.begin(), cell.vertices.end(), cell.vertices[v]) > 1)
      continue;
    ++n_corners;
    const double volume = unit_volume(mesh, cell, v, edge_ends(cell.shape, v));
    if (std::abs(volume) < 1e-10)
      return CellDefect::degenerate;
    n_negative += volume < 0 ? 1 : 0;
  }
  if (n_negative == n_corners)
    mirror(cell);
  else if (n_negative > 0)
    return CellDefect::not_convex;
  return std::nullopt;
}

/// All cells have a positive Jacobian by now, so the order of the vertices tells the side.
bool side_of_face(const CoarseMesh &mesh, const CellFace &face)
{
  const Cell &cell = mesh.cells[face.cell];
  const unsigned dimension = cell.shape.get_dimension();
  const std::vector<unsigned> &corners = face_vertices(cell.shape, face.face);
  const std::size_t n = corners.size();
  // The corners of the face in turn, in a sense that is the same on all faces of a proper cell.
  std::array<unsigned, 4> turn{};
  for (unsigned i = 0; i < n; ++i)
    turn[i] = cell.vertices[corners[n == 4 ? i ^ (i / 2) : i]];
  const bool is_reversed =
      cell.shape.is_hyper_cube() && (face.face % 2 == 0) != (dimension == 2 && face.face >= 2);
  if (dimension == 2)
    return (turn[0] < turn[1]) != is_reversed;
  auto *end = std::unique(turn.begin(), turn.begin() + n);
  end -= end[-1] == turn[0] ? 1 : 0;
  std::rotate(turn.begin(), std::min_element(turn.begin(), end), end);
  return (turn[1] < end[-1]) != (is_reversed || cell.shape.is_simplex());
}

std::vector<bool> find_covered_faces(const CoarseMesh &mesh, const std::vector<CellFace> &faces)
{
  using Probe = std::pair<Point<3>, std::size_t>;
  std::vector<Probe> probes;
  for (const CellFace &face : faces)
  {
    const Geometry cell = mesh.geometry(mesh.cells[face.cell]);
    probes.emplace_back(cell.centre() + 1.001 * cell.to_face_centre(face.face), probes.size());
  }
  const auto tree = dealii::pack_rtree(probes);

  std::vector<bool> covered(faces.size());
  for (unsigned c = 0; c < mesh.cells.size(); ++c)
  {
    const Geometry cell = mesh.geometry(mesh.cells[c]);
    const dealii::BoundingBox<3> box(dealii::make_array_view(
        cell.vertices.data(), cell.vertices.data() + cell.shape.n_vertices()));
    probes.clear();
    tree.query(boost::geometry::index::intersects(box), std::back_inserter(probes));
    for (const auto &[point, number] : probes)
      if (faces[number].cell != c && cell.contains(point - cell.centre()))
        covered[number] = true;
  }
  return covered;
}
} // namespace tessera
