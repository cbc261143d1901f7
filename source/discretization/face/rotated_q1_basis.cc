#include "tessera/discretization/face/rotated_q1_basis.h"

#include "tessera/discretization/face/rannacher_turek.h"
#include "tessera/mesh/quadrature.h"

namespace tessera
{
namespace
{
/// The vertices of the box that a patch of a grid fills.
std::array<Point, 8> box_of(const Mesh &mesh, const Mesh::Patch &patch)
{
  const Geometry last = mesh.geometry(patch.cells.back());
  const std::array<Point, 2> ends{mesh.geometry(patch.cells.front()).vertices[0],
                                  last.vertices[n_vertices(last.shape) - 1]};
  std::array<Point, 8> vertices;
  for (unsigned v = 0; v < n_vertices(last.shape); ++v)
    for (unsigned d = 0; d < mesh.dimension(); ++d)
      vertices[v][d] = ends[(v >> d) % 2][d];
  return vertices;
}

substructuring::PrescribedCoarseBasis coarse_basis(const CellData &data,
                                                   const ShapeFunctions &space,
                                                   const Mesh::Patch &patch, unsigned n_unknowns,
                                                   const unsigned *unknown)
{
  const Mesh &mesh = data.mesh;
  const auto box = box_of(mesh, patch);
  const FrameBasis basis = face_mean_basis(space, {mesh.cell(patch.cells[0]).shape, box.data()});
  const unsigned n = basis.size();
  dense::Matrix values(n_unknowns, n);
  dense::Matrix energy(n, n);
  std::map<unsigned, unsigned> anchor_of_face;
  for (const unsigned cell : patch.cells)
  {
    const Geometry geometry = mesh.geometry(cell);
    for (const auto &[point, weight] : cell_quadrature(geometry, 2))
    {
      std::vector<double> at_point;
      std::vector<Point> gradients;
      basis.append(point, at_point, &gradients);
      for (unsigned i = 0; i < n; ++i)
        for (unsigned j = 0; j < n; ++j)
          energy(i, j) += weight * dot(gradients[i], data.coefficient(cell) * gradients[j]);
    }
    for (unsigned face = 0; face < n; ++face, ++unknown)
      if ((mesh.cell(cell).interface_faces >> face) % 2 == 1)
      {
        anchor_of_face[face] = *unknown;
        const auto points = facet_quadrature(face_geometry(geometry, face), geometry.centre(), 2);
        std::vector<double> at_points;
        for (const FacetPoint &q : points)
          basis.append(q.point, at_points);
        // Two Gauss points in each direction have equal weights.
        for (std::size_t at = 0; at < at_points.size(); ++at)
          values(*unknown, at % n) += at_points[at] / static_cast<double>(points.size());
      }
  }

  substructuring::PrescribedCoarseBasis result;
  dense::Matrix selection(n, anchor_of_face.size());
  for (const auto &[face, anchor] : anchor_of_face)
  {
    selection(face, result.anchors.size()) = 1;
    result.anchors.push_back(anchor);
  }
  result.values = values * selection;
  result.energy = selection.transposed() * energy * selection;
  return result;
}
} // namespace

void prescribe_rotated_q1_basis(const CellData &data, System &system)
{
  const ShapeFunctions space = ShapeFunctions::rannacher_turek(data.mesh.dimension());
  for (std::size_t s = 0; s < system.subdomains.size(); ++s)
    system.subdomains[s].coarse_basis =
        coarse_basis(data, space, data.mesh.patches()[s], system.subdomains[s].size(),
                     system.cell_unknowns[s].data());
}
} // namespace tessera
