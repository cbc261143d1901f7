#pragma once

#include "tessera/mesh/coarse_mesh.h"
#include "tessera/support/text.h"

#include <algorithm>
#include <map>
#include <set>
#include <stdexcept>

namespace tessera::testing
{
/// At the point of a tensor cell whose coordinates are @p inset away from those of its vertex @p v.
inline double jacobian(const CoarseMesh &mesh, const CoarseMesh::Cell &cell, unsigned v,
                       double inset)
{
  const unsigned dimension = cell.shape.get_dimension();
  Tensor<2, 3> derivative = diagonal_tensor(0, 0, dimension == 2 ? 1 : 0);
  for (unsigned d = 0; d < dimension; ++d)
    for (unsigned w = 0; w < cell.shape.n_vertices(); ++w)
    {
      double weight = (w >> d & 1U) == 1 ? 1 : -1;
      for (unsigned e = 0; e < dimension; ++e)
        if (e != d)
          weight *= ((v ^ w) >> e & 1U) == 1 ? inset : 1 - inset;
      derivative[d] += weight * (mesh.vertices[cell.vertices[w]] - mesh.vertices[cell.vertices[v]]);
    }
  return determinant(derivative);
}

/// Throws unless the Jacobian is positive at all vertices.
inline double cell_volume(const CoarseMesh &mesh, const CoarseMesh::Cell &cell)
{
  const auto edge = [&](unsigned v)
  { return mesh.vertices[cell.vertices[v]] - mesh.vertices[cell.vertices[0]]; };
  double volume = 0, smallest = 1;
  if (cell.shape == ReferenceCells::Triangle)
    smallest = volume = cross_product_3d(edge(1), edge(2))[2] / 2;
  else if (cell.shape == ReferenceCells::Tetrahedron)
    smallest = volume = cross_product_3d(edge(1), edge(2)) * edge(3) / 6;
  else
    for (unsigned v = 0; v < cell.shape.n_vertices(); ++v)
    {
      const double gauss_point = 0.5 - std::sqrt(1.0 / 12);
      volume += jacobian(mesh, cell, v, gauss_point) / cell.shape.n_vertices();
      smallest = std::min(smallest, jacobian(mesh, cell, v, 0));
    }
  if (smallest <= 0)
    throw std::logic_error("A cell is not oriented.");
  return volume;
}

inline double face_area(const CoarseMesh &mesh, const CoarseMesh::Cell &cell, unsigned face)
{
  const auto x = [&](unsigned v)
  { return mesh.vertices[cell.vertices[cell.shape.face_to_cell_vertices(face, v, 1)]]; };
  const unsigned n = cell.shape.face_reference_cell(face).n_vertices();
  return n == 2 ? x(1).distance(x(0)) : cross_product_3d(x(n - 1) - x(0), x(2) - x(1)).norm() / 2;
}

inline std::string sizes_by_label(const Labels &labels, const std::map<unsigned, double> &sizes)
{
  std::vector<std::string> parts;
  for (const auto &[label, size] : sizes)
  {
    std::vector<std::string> titles;
    for (const unsigned group : labels.groups_of_label.at(label))
      titles.push_back(labels.groups.at(group).title());
    parts.push_back(join(titles, "+") + " = " + to_text(size, 6));
  }
  return join(parts);
}

/// Counts, the volume of each material and the area of each part of the boundary. A face that has
/// lost its neighbour shows as more area.
inline std::string summary(const CoarseMesh &mesh)
{
  std::map<unsigned, double> volumes, areas;
  std::map<std::set<unsigned>, std::pair<unsigned, double>> lone_faces;
  for (const CoarseMesh::Cell &cell : mesh.cells)
  {
    volumes[cell.material] += cell_volume(mesh, cell);
    for (unsigned face = 0; face < cell.shape.n_faces(); ++face)
    {
      std::set<unsigned> key;
      for (unsigned v = 0; v < cell.shape.face_reference_cell(face).n_vertices(); ++v)
        key.insert(cell.vertices[cell.shape.face_to_cell_vertices(face, v, 1)]);
      if (lone_faces.erase(key) == 0)
        lone_faces[key] = {cell.boundary[face], face_area(mesh, cell, face)};
    }
  }
  for (const auto &face : lone_faces)
    areas[face.second.first] += face.second.second;
  return std::to_string(mesh.cells.size()) + " cells, " + std::to_string(mesh.vertices.size()) +
         " vertices; volumes: " + sizes_by_label(mesh.domain.materials, volumes) +
         "; boundaries: " + sizes_by_label(mesh.domain.boundaries, areas);
}
} // namespace tessera::testing
