#include "tessera/mesh/unstructured.h"

#include <algorithm>
#include <numeric>

namespace tessera
{
namespace
{
std::array<Point, 8> vertices_of(const CoarseMesh &mesh, const CoarseMesh::Cell &cell)
{
  std::array<Point, 8> points;
  for (unsigned v = 0; v < n_vertices(cell.shape); ++v)
    points[v] = mesh.vertices[cell.vertices[v]];
  return points;
}

/// The children's vertices. Each is the mean of the parent's vertices whose bits it has.
std::vector<std::vector<unsigned>> children_of(Shape shape)
{
  if (shape == Shape::triangle)
    return {{1, 3, 5}, {3, 2, 6}, {5, 6, 4}, {6, 5, 3}};
  if (shape == Shape::quadrilateral)
    return {{1, 3, 5, 15}, {3, 2, 15, 10}, {5, 15, 4, 12}, {15, 10, 12, 8}};
  // Bey's order of the vertices keeps the descendants in three classes of similar tetrahedra.
  return {{1, 3, 5, 9},  {3, 2, 6, 10}, {5, 6, 4, 12},  {9, 10, 12, 8},
          {3, 5, 9, 10}, {3, 5, 6, 10}, {5, 9, 10, 12}, {5, 6, 10, 12}};
}

/// The parent's vertices that a face of a child draws on, as bits.
unsigned support(Shape shape, unsigned face, const std::vector<unsigned> &child)
{
  unsigned bits = 0;
  for (unsigned v = 0; v < n_face_vertices(shape); ++v)
    bits |= child[face_vertex(shape, face, v)];
  return bits;
}

std::uint64_t z_order(const Point &p, const Domain &domain)
{
  constexpr unsigned bits = 21;
  const Point extent = domain.upper - domain.lower;
  const double scale = ((1U << bits) - 1) / std::max({extent[0], extent[1], extent[2]});
  std::uint64_t code = 0;
  for (unsigned bit = bits; bit-- > 0;)
    for (unsigned d = domain.dimension; d-- > 0;)
      code = 2 * code + (static_cast<unsigned>((p[d] - domain.lower[d]) * scale) >> bit) % 2;
  return code;
}
} // namespace

CoarseMesh refine_uniformly(const CoarseMesh &mesh)
{
  CoarseMesh fine{mesh.domain, mesh.vertices, {}, mesh.notes};
  substructuring::KeyMap midpoints;
  const auto vertex = [&](const CoarseMesh::Cell &cell, unsigned bits)
  {
    std::vector<unsigned> ends;
    Point sum;
    for (unsigned v = 0; v < n_vertices(cell.shape); ++v)
      if ((bits >> v) % 2 == 1)
      {
        ends.push_back(cell.vertices[v]);
        sum += mesh.vertices[ends.back()];
      }
    if (ends.size() == 1)
      return ends[0];
    // The centre of a quadrilateral is named by a diagonal, which is no edge.
    const auto [low, high] = std::minmax(ends.front(), ends.back());
    const unsigned number = midpoints.insert(std::uint64_t{low} << 32 | high) +
                            static_cast<unsigned>(mesh.vertices.size());
    if (number == fine.vertices.size())
      fine.vertices.push_back((1.0 / static_cast<double>(ends.size())) * sum);
    return number;
  };

  for (const CoarseMesh::Cell &cell : mesh.cells)
    for (const std::vector<unsigned> &child : children_of(cell.shape))
    {
      CoarseMesh::Cell &added = fine.cells.emplace_back(cell);
      for (unsigned v = 0; v < child.size(); ++v)
        added.vertices[v] = vertex(cell, child[v]);
      for (unsigned f = 0; f < n_faces(cell.shape); ++f)
        for (unsigned outer = 0; outer < n_faces(cell.shape); ++outer)
          if (support(cell.shape, f, child) == support(cell.shape, outer, {1, 2, 4, 8}))
            added.boundary[f] = cell.boundary[outer];
    }
  return fine;
}

Mesh distribute(const CoarseMesh &mesh, MPI_Comm communicator)
{
  const std::size_t n = mesh.cells.size();
  std::vector<std::pair<std::uint64_t, unsigned>> curve(n);
  for (unsigned c = 0; c < n; ++c)
  {
    const auto points = vertices_of(mesh, mesh.cells[c]);
    curve[c] = {z_order(Geometry{mesh.cells[c].shape, points.data()}.centre(), mesh.domain), c};
  }
  std::sort(curve.begin(), curve.end());

  // Sorting the faces by their vertices puts the two sides of each next to each other.
  constexpr unsigned stride = 6;
  std::vector<std::pair<std::array<unsigned, 4>, std::size_t>> faces;
  for (std::size_t id = 0; id < n; ++id)
  {
    const CoarseMesh::Cell &cell = mesh.cells[curve[id].second];
    for (unsigned f = 0; f < n_faces(cell.shape); ++f)
    {
      std::array<unsigned, 4> corners{};
      for (unsigned v = 0; v < n_face_vertices(cell.shape); ++v)
        corners[v] = cell.vertices[face_vertex(cell.shape, f, v)];
      std::sort(corners.begin(), corners.end());
      faces.emplace_back(corners, id * stride + f);
    }
  }
  std::sort(faces.begin(), faces.end());
  std::vector<std::size_t> twin(n * stride);
  std::iota(twin.begin(), twin.end(), 0);
  for (std::size_t f = 1; f < faces.size(); ++f)
    if (faces[f].first == faces[f - 1].first)
      std::swap(twin[faces[f].second], twin[faces[f - 1].second]);

  const int rank = parallel::this_rank(communicator);
  const std::uint64_t first = parallel::block_start(rank, n, parallel::n_ranks(communicator));
  const std::uint64_t end = parallel::block_start(rank + 1, n, parallel::n_ranks(communicator));
  Mesh result(communicator, mesh.cells[0].shape, end - first);
  for (std::uint64_t id = first; id < end; ++id)
  {
    const CoarseMesh::Cell &cell = mesh.cells[curve[id].second];
    result.add_cell(cell.shape, vertices_of(mesh, cell).data(), cell.material);
    for (unsigned f = 0; f < n_faces(cell.shape); ++f)
    {
      const std::size_t other = twin[id * stride + f];
      result.add_facet({other / stride, cell.boundary[f],
                        other / stride == id ? Facet::Kind::boundary : Facet::Kind::matching,
                        static_cast<std::uint8_t>(f), static_cast<std::uint8_t>(other % stride)});
    }
  }
  return result;
}
} // namespace tessera
