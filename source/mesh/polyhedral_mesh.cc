#include "tessera/mesh/polyhedral_mesh.h"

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
  mesh.dimension = 3;
  mesh.positions = {communicator, n_owned};
  mesh.facet_list.reserve(6 * n_owned);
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
  std::vector<std::tuple<FaceKey, unsigned, std::uint8_t>> faces;
  for (unsigned c = 0; c < coarse.cells.size(); ++c)
    for (const unsigned face : coarse.cells[c].shape.face_indices())
      faces.emplace_back(face_key(coarse.cells[c], face), c, face);
  std::sort(faces.begin(), faces.end());

  Mesh mesh;
  const auto add_facets = [&](std::uint64_t c)
  {
    const CoarseMesh::Cell &cell = coarse.cells[c];
    for (std::uint8_t face = 0, n_faces = cell.shape.n_faces(); face < n_faces; ++face)
    {
      const FaceKey key = face_key(cell, face);
      if (is_collapsed(key, 3))
        continue;
      auto other =
          std::lower_bound(faces.begin(), faces.end(), decltype(faces)::value_type(key, 0, 0));
      other += std::get<1>(*other) == c ? 1 : 0;
      if (other != faces.end() && std::get<0>(*other) == key)
        mesh.facet_list.push_back(
            {std::get<1>(*other), Facet::Kind::matching, face, std::get<2>(*other)});
      else
        mesh.facet_list.push_back({cell.boundary[face], Facet::Kind::boundary, face});
    }
  };
  const auto start = [&](int rank)
  { return parallel::block_start(rank, coarse.cells.size(), parallel::n_ranks(communicator)); };
  const int rank = parallel::this_rank(communicator);
  list_polyhedra(mesh, communicator, start(rank + 1) - start(rank), add_facets,
                 [&](std::uint64_t c, Mesh::Cell &cell)
                 {
                   cell.material = coarse.cells[c].material;
                   return coarse.geometry(coarse.cells[c]);
                 });
  return mesh;
}
} // namespace tessera
