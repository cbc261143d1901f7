#include "tessera/mesh/mesh.h"

#include "tessera/support/dense/storage.h"
#include "tessera/support/parallel/threads.h"

#include <algorithm>
#include <numeric>

namespace tessera
{
namespace
{
template <typename T>
void reserve_large(std::vector<T> &vector, std::size_t size)
{
  // The spare capacity, which costs nothing until it is written, is for imported cells.
  vector.reserve(2 * size);
  dense::prefer_huge_pages(vector.data(), vector.capacity() * sizeof(T));
}
} // namespace

Mesh::Mesh(MPI_Comm communicator, Shape shape, std::uint64_t n_home)
    : comm(communicator), dim(dimension_of(shape)), ranges(communicator, n_home)
{
  reserve_large(cells, n_home);
  reserve_large(points, n_home * n_vertices(shape));
  reserve_large(facet_list, n_home * n_faces(shape));
}

void Mesh::append(Cell cell, const Point *vertices)
{
  cell.first_vertex = static_cast<unsigned>(points.size());
  cell.first_facet = static_cast<unsigned>(facet_list.size());
  cell.n_facets = 0;
  cells.push_back(cell);
  points.insert(points.end(), vertices, vertices + n_vertices(cell.shape));
}

void Mesh::add_cell(Shape shape, const Point *vertices, unsigned material)
{
  Cell cell;
  cell.id = ranges.first() + cells.size();
  cell.material = material;
  cell.shape = shape;
  append(cell, vertices);
}

void Mesh::add_facet(const Facet &facet)
{
  facet_list.push_back(facet);
  ++cells.back().n_facets;
}

FacetGeometry Mesh::facet_geometry(unsigned c, const Facet &facet) const
{
  if (facet.kind != Facet::Kind::overlap && owns(c, facet))
    return face_geometry(geometry(c), facet.face);
  FacetGeometry result = face_geometry(geometry(local(facet.neighbor)), facet.neighbor_face);
  if (facet.kind == Facet::Kind::overlap)
  {
    const FacetGeometry own = face_geometry(geometry(c), facet.face);
    for (unsigned d = 0; d < dim; ++d)
    {
      const auto [low, high] = std::minmax({own.corners[0][d], own.corners[own.n_corners - 1][d]});
      for (Point &corner : result.corners)
        corner[d] = std::clamp(corner[d], low, high);
    }
  }
  return result;
}

parallel::Mail Mesh::send_requests(std::size_t first_import) const
{
  parallel::Mail mail;
  for (std::size_t i = first_import; i < imported.size(); ++i)
    mail[ranges.owner(imported.keys()[i])].write(imported.keys()[i]);
  return parallel::exchange(comm, std::move(mail));
}

void Mesh::import(const std::vector<CellId> &wanted)
{
  const std::size_t first_new = imported.size();
  for (const CellId id : wanted)
    if (!ranges.is_local(id))
      imported.insert(id);

  parallel::Mail replies;
  for (auto &[from, buffer] : send_requests(first_new))
    while (!buffer.at_end())
    {
      const Cell &sent = cells[local(buffer.read<CellId>())];
      parallel::Buffer &reply = replies[from];
      reply.write(sent);
      reply.write(&points[sent.first_vertex], n_vertices(sent.shape));
      reply.write(&facet_list[sent.first_facet], sent.n_facets);
    }
  replies = parallel::exchange(comm, std::move(replies));
  for (std::size_t i = first_new; i < imported.size(); ++i)
  {
    parallel::Buffer &reply = replies[ranges.owner(imported.keys()[i])];
    const auto received = reply.read<Cell>();
    std::array<Point, 8> vertices;
    reply.read(vertices.data(), n_vertices(received.shape));
    append(received, vertices.data());
    for (unsigned f = 0; f < received.n_facets; ++f)
      add_facet(reply.read<Facet>());
  }
}

void Mesh::import_neighbors_of_home()
{
  std::vector<CellId> wanted;
  if (ranges.local_size() < ranges.size())
    for (unsigned c = 0; c < n_home(); ++c)
      for (const Facet &facet : facets(c))
        if (!facet.at_boundary() && !ranges.is_local(facet.neighbor))
          wanted.push_back(facet.neighbor);
  import(wanted);
}

void Mesh::drop_imports()
{
  if (n_local() > n_home())
  {
    points.resize(cells[n_home()].first_vertex);
    facet_list.resize(cells[n_home()].first_facet);
    cells.resize(n_home());
  }
  imported.clear();
}

void Mesh::send_home(std::vector<double> &values, std::size_t width) const
{
  parallel::Mail mail;
  for (const Patch &patch : patch_list)
    for (const unsigned c : patch.cells)
      if (c >= n_home())
      {
        parallel::Buffer &buffer = mail[ranges.owner(cells[c].id)];
        buffer.write(cells[c].id);
        buffer.write(&values[c * width], width);
      }
  for (auto &[from, buffer] : parallel::exchange(comm, std::move(mail)))
    while (!buffer.at_end())
      buffer.read(&values[local(buffer.read<CellId>()) * width], width);
}

void Mesh::decompose(const std::vector<unsigned> &subdomain, unsigned n_subdomains)
{
  const int rank = parallel::this_rank(comm);
  const int n_ranks = parallel::n_ranks(comm);
  const std::uint64_t first = parallel::block_start(rank, n_subdomains, n_ranks);
  patch_list.assign(parallel::block_start(rank + 1, n_subdomains, n_ranks) - first, {});
  drop_imports();
  parallel::Mail mail;
  parallel::for_each_item(n_home(), [&](unsigned c) { cells[c].subdomain = subdomain[c]; });
  // Neighbouring cells are mostly in one subdomain, so they are added in runs.
  for (unsigned begin = 0, end = 0; begin < n_home(); begin = end)
  {
    while (end < n_home() && subdomain[end] == subdomain[begin])
      ++end;
    if (subdomain[begin] - first < patch_list.size())
    {
      std::vector<unsigned> &list = patch_list[subdomain[begin] - first].cells;
      list.resize(list.size() + (end - begin));
      std::iota(list.end() - (end - begin), list.end(), begin);
    }
    else
      for (unsigned c = begin; c < end; ++c)
        mail[parallel::block_owner(subdomain[c], n_subdomains, n_ranks)].write(cells[c].id);
  }

  import_neighbors_of_home();
  parallel::for_each_item(n_home(),
                          [&](unsigned c)
                          {
                            unsigned faces = 0;
                            for (const Facet &facet : facets(c))
                              if (!facet.at_boundary() &&
                                  cells[local(facet.neighbor)].subdomain != subdomain[c])
                                faces |= 1U << facet.face;
                            cells[c].interface_faces = static_cast<std::uint8_t>(faces);
                          });
  // The imported neighbours lack their interface faces, so those that are needed come again.
  std::vector<CellId> wanted = imported.keys();
  drop_imports();

  std::vector<CellId> members;
  for (auto &[from, buffer] : parallel::exchange(comm, std::move(mail)))
    while (!buffer.at_end())
      members.push_back(buffer.read<CellId>());
  import(members);
  for (unsigned c = n_home(); c < n_local(); ++c)
  {
    patch_list[cells[c].subdomain - first].cells.push_back(c);
    for (const Facet &facet : facets(c))
      if (!facet.at_boundary())
        wanted.push_back(facet.neighbor);
  }
  import(wanted);

  for (std::size_t p = 0; p < patch_list.size(); ++p)
  {
    auto &[id, list] = patch_list[p];
    id = static_cast<unsigned>(first + p);
    if (!list.empty() && list.back() >= n_home())
      std::sort(list.begin(), list.end(),
                [&](unsigned a, unsigned b) { return cells[a].id < cells[b].id; });
  }
  patch_list.erase(std::remove_if(patch_list.begin(), patch_list.end(),
                                  [](const Patch &patch) { return patch.cells.empty(); }),
                   patch_list.end());
}

Mesh cut_holes(Mesh mesh, std::vector<std::optional<unsigned>> holes)
{
  const auto n_kept = std::count(holes.begin(), holes.end(), std::nullopt);
  Mesh result(mesh.communicator(), mesh.dimension() == 2 ? Shape::quadrilateral : Shape::hexahedron,
              n_kept);
  std::vector<CellId> new_id(mesh.n_home());
  CellId next = result.ids().first();
  for (unsigned c = 0; c < mesh.n_home(); ++c)
    new_id[c] = holes[c] ? 0 : next++;
  mesh.import_neighbors_of_home();
  mesh.complete(new_id);
  mesh.complete(holes);

  for (unsigned c = 0; c < mesh.n_home(); ++c)
  {
    if (holes[c])
      continue;
    result.add_cell(mesh.cell(c).shape, mesh.geometry(c).vertices, mesh.cell(c).material);
    unsigned closed_faces = 0;
    for (Facet facet : mesh.facets(c))
    {
      if ((closed_faces >> facet.face) % 2 == 1)
        continue;
      if (!facet.at_boundary())
      {
        const unsigned neighbor = mesh.local(facet.neighbor);
        facet.neighbor = new_id[neighbor];
        if (const auto &hole = holes[neighbor])
        {
          facet = {0, *hole, Facet::Kind::boundary, facet.face, 0};
          closed_faces |= 1U << facet.face;
        }
      }
      result.add_facet(facet);
    }
  }
  return result;
}
} // namespace tessera
