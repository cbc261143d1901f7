#include "tessera/mesh/coarse_mesh.h"

#include <algorithm>
#include <map>

namespace tessera
{
namespace
{
using Cell = CoarseMesh::Cell;

/// Makes one vertex at the centre of each edge, face and cell that is asked for.
class Midpoints
{
public:
  explicit Midpoints(std::vector<Point> &vertices) : vertices(vertices) {}

  /// The centre of those vertices of @p cell whose bits are set in @p corners.
  unsigned of(const Cell &cell, unsigned corners)
  {
    std::vector<unsigned> key;
    for (unsigned v = 0; v < n_vertices(cell.shape); ++v)
      if ((corners >> v & 1U) != 0)
        key.push_back(cell.vertices[v]);
    if (key.size() == 1)
      return key[0];
    std::sort(key.begin(), key.end());
    const auto [entry, is_new] = known.emplace(key, vertices.size());
    if (is_new)
    {
      Point sum;
      for (const unsigned vertex : key)
        sum += vertices[vertex];
      vertices.push_back((1.0 / static_cast<double>(key.size())) * sum);
    }
    return entry->second;
  }

private:
  std::vector<Point> &vertices;
  std::map<std::vector<unsigned>, unsigned> known;
};

/// The child that has its vertex 0 at @p corner of a simplex.
Cell simplex_child(const Cell &parent, unsigned corner, Midpoints &midpoints)
{
  const unsigned dimension = dimension_of(parent.shape);
  // Both are even permutations of the vertices, and so keep the orientation.
  std::array<unsigned, 3> others{};
  for (unsigned d = 0; d < dimension; ++d)
    others[d] = dimension == 2 ? (corner + d + 1) % 3 : corner ^ (d + 1);

  Cell child;
  child.shape = dimension == 2 ? Shape::quadrilateral : Shape::hexahedron;
  child.material = parent.material;
  for (unsigned v = 0; v < n_vertices(child.shape); ++v)
  {
    unsigned corners = 1U << corner;
    for (unsigned d = 0; d < dimension; ++d)
      corners |= (v >> d & 1U) << others[d];
    child.vertices[v] = midpoints.of(parent, corners);
  }
  for (std::size_t d = 0; d < dimension; ++d)
    child.boundary[2 * d] = parent.boundary[others[d]];
  return child;
}

/// The child at @p corner of a quadrilateral or hexahedron, oriented as its parent.
Cell tensor_child(const Cell &parent, unsigned corner, Midpoints &midpoints)
{
  Cell child = parent;
  for (unsigned v = 0; v < n_vertices(parent.shape); ++v)
  {
    unsigned corners = 0;
    for (unsigned w = 0; w < n_vertices(parent.shape); ++w)
      if (((w ^ corner) & ~(v ^ corner)) == 0)
        corners |= 1U << w;
    child.vertices[v] = midpoints.of(parent, corners);
  }
  return child;
}
} // namespace

CoarseMesh split_into_tensor_cells(const CoarseMesh &mesh)
{
  CoarseMesh result{mesh.domain, mesh.vertices, {}, mesh.notes};
  Midpoints midpoints(result.vertices);
  for (const Cell &cell : mesh.cells)
    for (unsigned corner = 0; corner < n_vertices(cell.shape); ++corner)
      result.cells.push_back(is_simplex(cell.shape) ? simplex_child(cell, corner, midpoints)
                                                    : tensor_child(cell, corner, midpoints));
  return result;
}
} // namespace tessera
