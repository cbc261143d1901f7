#include "tessera/mesh/touching_cells.h"

#include "tessera/algebra/union_find.h"
#include "tessera/mesh/sorted_faces.h"

#include <map>

namespace tessera
{
namespace
{
/// Whether the boundary faces around each vertex form one fan, with two at each edge.
bool has_manifold_boundary(const CoarseMesh &mesh)
{
  // For each corner of a boundary face, its vertex; and the corners at the start of each edge.
  std::vector<unsigned> vertices;
  std::map<std::pair<unsigned, unsigned>, std::vector<unsigned>> corners;
  const std::vector<std::pair<FaceKey, CellFace>> faces = sorted_faces(mesh);
  for (std::size_t i = 0; i < faces.size(); ++i)
  {
    if (i + 1 < faces.size() && faces[i].first == faces[i + 1].first)
    {
      ++i;
      continue;
    }
    const CoarseMesh::Cell &cell = mesh.cells[faces[i].second.cell];
    const std::vector<unsigned> &of_face = face_vertices(cell.shape, faces[i].second.face);
    for (unsigned v = 0; v < of_face.size(); ++v)
    {
      const auto vertex = [&](unsigned w) { return cell.vertices[of_face[w]]; };
      for (unsigned d = 1; d < mesh.domain.dimension; ++d)
        corners[{vertex(v), mesh.domain.dimension == 3 ? vertex(v ^ d) : 0}].push_back(
            vertices.size());
      vertices.push_back(vertex(v));
    }
  }

  UnionFind fans(vertices.size());
  for (const auto &[edge, ends] : corners)
    if (ends.size() == 2)
      fans.unite(ends[0], ends[1]);
  std::vector<bool> has_fan(mesh.vertices.size());
  for (unsigned corner = 0; corner < vertices.size(); ++corner)
    if (fans.find(corner) == corner)
    {
      if (has_fan[vertices[corner]])
        return false;
      has_fan[vertices[corner]] = true;
    }
  return true;
}
} // namespace

void split_vertices(CoarseMesh &mesh, const std::vector<bool> &is_wall)
{
  const auto corner = [&](unsigned c, unsigned vertex)
  {
    const auto &vertices = mesh.cells[c].vertices;
    return 8 * c + (std::find(vertices.begin(), vertices.end(), vertex) - vertices.begin());
  };
  UnionFind fans(8 * mesh.cells.size());
  std::map<FaceKey, unsigned> first_cell;
  for (unsigned c = 0; c < mesh.cells.size(); ++c)
    for (const unsigned face : mesh.cells[c].shape.face_indices())
    {
      const auto [key, first] = *first_cell.try_emplace(face_key(mesh.cells[c], face), c).first;
      if (const unsigned label = mesh.cells[c].boundary[face];
          label < is_wall.size() && is_wall[label])
        continue;
      for (unsigned v = 0; v < face_vertices(mesh.cells[c].shape, face).size(); ++v)
        fans.unite(corner(c, key[v]), corner(first, key[v]));
    }

  const std::vector<Point<3>> points = std::exchange(mesh.vertices, {});
  std::map<unsigned, unsigned> vertex_of_fan;
  for (unsigned c = 0; c < mesh.cells.size(); ++c)
    for (const unsigned v : mesh.cells[c].shape.vertex_indices())
    {
      const auto [fan, is_new] =
          vertex_of_fan.try_emplace(fans.find(8 * c + v), mesh.vertices.size());
      if (is_new)
        mesh.vertices.push_back(points[mesh.cells[c].vertices[v]]);
      mesh.cells[c].vertices[v] = fan->second;
    }
}

bool separate_touching_cells(CoarseMesh &mesh)
{
  if (has_manifold_boundary(mesh))
    return true;
  split_vertices(mesh, {});
  return has_manifold_boundary(mesh);
}
} // namespace tessera
