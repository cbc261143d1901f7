#include "tessera/mesh/polyhedral_mesh.h"

#include "tessera/mesh/sorted_faces.h"
#include "tessera/support/parallel/failure.h"

#include <set>

namespace tessera
{
namespace
{
/// To 11 digits of the first cell's extent in each direction.
bool are_congruent(const Geometry &a, const Geometry &b)
{
  if (a.shape != b.shape)
    return false;
  for (unsigned v = 1; v < a.shape.n_vertices(); ++v)
    for (unsigned d = 0; d < 3; ++d)
      if (std::abs(a.vertices[v][d] - a.vertices[0][d] - (b.vertices[v][d] - b.vertices[0][d])) >
          1e-11 * std::abs(a.to_centre[d]))
        return false;
  return true;
}
} // namespace

void list_polyhedra(Mesh &mesh, MPI_Comm communicator, std::uint64_t n_owned,
                    const std::function<void(std::uint64_t)> &add_facets,
                    const std::function<Geometry(std::uint64_t, Mesh::Cell &)> &describe)
{
  mesh.communicator = communicator;
  mesh.positions = {communicator, n_owned};
  mesh.facet_list.reserve(n_owned * 2 * mesh.dimension);
  parallel::collectively(communicator,
                         [&]
                         {
                           for (std::uint64_t c = 0; c < n_owned; ++c)
                           {
                             add_facets(mesh.positions.first() + c);
                             mesh.first_facet.push_back(mesh.facet_list.size());
                           }
                         });
  std::set<std::uint64_t> others;
  for (const Facet &facet : mesh.facet_list)
    if (!facet.at_boundary() && !mesh.positions.is_local(facet.neighbor))
      others.insert(facet.neighbor);
  const std::vector<std::uint64_t> ghosts(others.begin(), others.end());
  for (Facet &facet : mesh.facet_list)
    if (!facet.at_boundary())
      facet.neighbor = parallel::local_entry(mesh.positions, ghosts, facet.neighbor);
  mesh.halo = {communicator, mesh.positions, ghosts};

  mesh.cells.resize(n_owned + ghosts.size());
  mesh.geometries.reserve(mesh.cells.size());
  for (std::size_t c = 0; c < mesh.cells.size(); ++c)
  {
    Mesh::Cell &cell = mesh.cells[c];
    cell.order = cell.position = c < n_owned ? mesh.positions.first() + c : ghosts[c - n_owned];
    const Geometry geometry = describe(cell.position, cell);
    if (c == 0 || !are_congruent(mesh.geometries.back(), geometry))
      mesh.geometries.push_back(geometry);
    cell.origin = geometry.vertices[0];
    cell.congruence_class = mesh.geometries.size() - 1;
  }
}

Mesh distribute_polyhedra(const CoarseMesh &coarse, MPI_Comm communicator)
{
  const auto start = [&](int rank)
  { return parallel::block_start(rank, coarse.cells.size(), parallel::n_ranks(communicator)); };
  const int rank = parallel::this_rank(communicator);
  const std::uint64_t first = start(rank);
  const std::uint64_t n_owned = start(rank + 1) - first;

  // A collapsed face has no facet.
  const std::size_t most_faces = std::size_t{2} * coarse.domain.dimension;
  std::vector<std::optional<Facet>> facets(n_owned * most_faces);
  const std::vector<std::pair<FaceKey, CellFace>> faces = sorted_faces(coarse);
  for (std::size_t i = 0; i < faces.size(); ++i)
  {
    const auto [c, face] = faces[i].second;
    if (c - first >= n_owned)
      continue;
    Facet facet{coarse.cells[c].boundary[face], Facet::Kind::boundary,
                static_cast<std::uint8_t>(face)};
    for (const std::size_t other : {i - 1, i + 1})
      if (other < faces.size() && faces[other].first == faces[i].first)
        facet = {faces[other].second.cell, Facet::Kind::matching, facet.face,
                 static_cast<std::uint8_t>(faces[other].second.face)};
    facets[(c - first) * most_faces + face] = facet;
  }

  Mesh mesh;
  mesh.dimension = coarse.domain.dimension;
  const auto add_facets = [&](std::uint64_t c)
  {
    for (std::size_t face = 0; face < most_faces; ++face)
      if (const std::optional<Facet> &facet = facets[(c - first) * most_faces + face])
        mesh.add_facet(*facet, facet->at_boundary() ? wall : coarse.cells[c].boundary[face]);
  };
  list_polyhedra(mesh, communicator, n_owned, add_facets,
                 [&](std::uint64_t c, Mesh::Cell &cell)
                 {
                   cell.material = coarse.cells[c].material;
                   return coarse.geometry(coarse.cells[c]);
                 });
  return mesh;
}
} // namespace tessera
