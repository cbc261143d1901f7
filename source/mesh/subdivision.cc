#include "tessera/mesh/coarse_mesh.h"

#include <boost/container_hash/hash.hpp>

#include <unordered_map>

namespace tessera
{
namespace
{
/// The vertices of each child. A vertex is the mean of the parent's vertices whose bits it has.
using Children = std::vector<std::vector<unsigned>>;

/// One at each corner. Those of a tensor cell are oriented as it is.
Children tensor_children(ReferenceCell shape)
{
  const unsigned dimension = shape.get_dimension();
  Children children(shape.n_vertices(), std::vector<unsigned>(1U << dimension));
  for (const unsigned corner : shape.vertex_indices())
    for (unsigned v = 0; v < 1U << dimension; ++v)
      for (const unsigned w : shape.vertex_indices())
      {
        // The order of a simplex's other vertices is an even permutation, which keeps orientation.
        const unsigned edge = dimension == 2 ? (w + 3 - corner) % 3 : w ^ corner;
        if (shape.is_simplex() ? ((2 * v + 1) >> edge) % 2 == 1
                               : ((w ^ corner) & ~(v ^ corner)) == 0)
          children[corner][v] |= 1U << w;
      }
  return children;
}

Children similar_children(ReferenceCell shape)
{
  if (shape == ReferenceCells::Triangle)
    return {{1, 3, 5}, {3, 2, 6}, {5, 6, 4}, {6, 5, 3}};
  // Bey's order of the vertices keeps the descendants in three classes of similar tetrahedra.
  if (shape == ReferenceCells::Tetrahedron)
    return {{1, 3, 5, 9},  {3, 2, 6, 10}, {5, 6, 4, 12},  {9, 10, 12, 8},
            {3, 5, 9, 10}, {3, 5, 6, 10}, {5, 9, 10, 12}, {5, 6, 10, 12}};
  return tensor_children(shape);
}

CoarseMesh subdivide(const CoarseMesh &mesh, Children (*children_of)(ReferenceCell))
{
  CoarseMesh fine{mesh.domain, {}, {}, mesh.notes, mesh.elements};
  using Parents = std::array<unsigned, 8>;
  std::unordered_map<Parents, unsigned, boost::hash<Parents>> numbers;
  const auto vertex = [&](const CoarseMesh::Cell &cell, unsigned bits)
  {
    Parents parents;
    parents.fill(~0U);
    unsigned n = 0;
    Point<3> sum;
    for (const unsigned v : cell.shape.vertex_indices())
      if ((bits >> v) % 2 == 1)
        sum += mesh.vertices[parents[n++] = cell.vertices[v]];
    std::sort(parents.begin(), parents.end());
    const auto [entry, is_new] = numbers.try_emplace(parents, fine.vertices.size());
    if (is_new)
      fine.vertices.push_back(sum / n);
    return entry->second;
  };

  const bool is_flat = mesh.domain.dimension == 2;
  const Children of_simplex =
      children_of(is_flat ? ReferenceCells::Triangle : ReferenceCells::Tetrahedron);
  const Children of_cube =
      children_of(is_flat ? ReferenceCells::Quadrilateral : ReferenceCells::Hexahedron);
  for (const CoarseMesh::Cell &cell : mesh.cells)
    for (const std::vector<unsigned> &corners : cell.shape.is_simplex() ? of_simplex : of_cube)
    {
      CoarseMesh::Cell &child = fine.cells.emplace_back();
      child.shape = ReferenceCell::n_vertices_to_type(mesh.domain.dimension, corners.size());
      child.material = cell.material;
      child.element = cell.element;
      for (unsigned v = 0; v < corners.size(); ++v)
        child.vertices[v] = vertex(cell, corners[v]);
      for (const unsigned face : child.shape.face_indices())
      {
        unsigned drawn_on = 0;
        for (const unsigned v : face_vertices(child.shape, face))
          drawn_on |= corners[v];
        for (const unsigned outer : cell.shape.face_indices())
          if (drawn_on == corners_of_face(cell.shape, outer))
            child.boundary[face] = cell.boundary[outer];
      }
    }
  return fine;
}
} // namespace

CoarseMesh split_into_tensor_cells(const CoarseMesh &mesh)
{
  return subdivide(mesh, tensor_children);
}

CoarseMesh refine_uniformly(const CoarseMesh &mesh)
{
  return subdivide(mesh, similar_children);
}
} // namespace tessera
