#include "tessera/mesh/distributed.h"

#include "tessera/mesh/triangulation.h"

#include <deal.II/distributed/fully_distributed_tria.h>

namespace tessera
{
namespace
{
std::uint64_t z_order(const Point<3> &p, const Domain &domain)
{
  constexpr unsigned bits = 21;
  const Tensor<1, 3> extent = domain.upper - domain.lower;
  const double scale = ((1U << bits) - 1) / std::max({extent[0], extent[1], extent[2]});
  std::uint64_t code = 0;
  for (unsigned bit = bits; bit-- > 0;)
    for (unsigned d = domain.dimension; d-- > 0;)
      code = 2 * code + (static_cast<unsigned>((p[d] - domain.lower[d]) * scale) >> bit) % 2;
  return code;
}

/// Sweeps along each plane of seams. Equal coordinates of two boxes are equal to the last bit.
Overlaps find_overlaps(const CoarseMesh &mesh)
{
  // The normal's direction; the lower and the upper corner, with that direction first; the face.
  using Corner = std::array<double, 3>;
  std::vector<std::tuple<unsigned, Corner, Corner, Overlaps::key_type>> faces;
  const unsigned dimension = mesh.domain.dimension;
  for (unsigned c = 0; c < mesh.cells.size(); ++c)
    for (const unsigned face : mesh.cells[c].shape.face_indices())
      if (mesh.cells[c].boundary[face] == seam)
      {
        const Geometry cell = mesh.geometry(mesh.cells[c]);
        const Point<3> &a = cell.vertices[cell.shape.face_to_cell_vertices(face, 0, 1)];
        const Point<3> &b =
            cell.vertices[cell.shape.face_to_cell_vertices(face, 2 * dimension - 3, 1)];
        const unsigned normal = a[0] == b[0] ? 0 : (a[1] == b[1] ? 1 : 2);
        Corner lower{0, 0, 0};
        Corner upper{1, 1, 1};
        for (unsigned i = 0; i < dimension; ++i)
          std::tie(lower[i], upper[i]) =
              std::minmax(a[(normal + i) % dimension], b[(normal + i) % dimension]);
        faces.emplace_back(normal, lower, upper, Overlaps::key_type(c, face));
      }
  std::sort(faces.begin(), faces.end());

  Overlaps overlaps;
  for (auto first = faces.begin(); first != faces.end(); ++first)
    for (auto second = first + 1; second != faces.end(); ++second)
    {
      const auto &[normal, lower, upper, face] = *first;
      const auto &[other_normal, other_lower, other_upper, other] = *second;
      if (other_normal != normal || other_lower[0] != lower[0] || other_lower[1] >= upper[1])
        break;
      if (other_lower[2] < upper[2] && lower[2] < other_upper[2])
        overlaps.insert({{face, other}, {other, face}});
    }
  return overlaps;
}

/// The cells from @p first to before @p end, and all that share a vertex or an overlap with them.
std::vector<unsigned> with_ghosts(const CoarseMesh &mesh, const Overlaps &overlaps,
                                  std::uint64_t first, std::uint64_t end)
{
  std::vector<bool> is_touched(mesh.vertices.size());
  std::vector<bool> is_overlapped(mesh.cells.size());
  for (std::uint64_t c = first; c < end; ++c)
    for (const unsigned v : mesh.cells[c].shape.vertex_indices())
      is_touched[mesh.cells[c].vertices[v]] = true;
  for (const auto &[face, other] : overlaps)
    if (first <= face.first && face.first < end)
      is_overlapped[other.first] = true;
  std::vector<unsigned> cells;
  for (unsigned c = 0; c < mesh.cells.size(); ++c)
    if (const auto *vertex = mesh.cells[c].vertices.data();
        is_overlapped[c] || std::any_of(vertex, vertex + mesh.cells[c].shape.n_vertices(),
                                        [&](unsigned v) { return is_touched[v]; }))
      cells.push_back(c);
  return cells;
}

/// deal.II finds a cell by bisection, for which sorting the description would take a third of the
/// time of building the mesh.
template <int dim>
struct IndexedTriangulation : dealii::parallel::fullydistributed::Triangulation<dim>
{
  using dealii::parallel::fullydistributed::Triangulation<dim>::Triangulation;
  unsigned coarse_cell_id_to_coarse_cell_index(dealii::types::coarse_cell_id id) const override
  {
    return index_of_id[id];
  }

  std::vector<unsigned> index_of_id;
};

template <int dim>
Mesh distribute_in(CoarseMesh &mesh, MPI_Comm communicator)
{
  orient_cells<dim>(mesh);
  const int n_ranks = parallel::n_ranks(communicator);
  const auto start = [&](int rank)
  { return parallel::block_start(rank, mesh.cells.size(), n_ranks); };
  const int rank = parallel::this_rank(communicator);
  const Overlaps overlaps = find_overlaps(mesh);
  const CoarseCells<dim> local(mesh, with_ghosts(mesh, overlaps, start(rank), start(rank + 1)));

  dealii::TriangulationDescription::Description<dim, dim> description{
      local.cells,
      local.vertices,
      {local.cell_numbers.begin(), local.cell_numbers.end()},
      decltype(description.cell_infos)(1),
      communicator,
      {},
      {}};
  const auto triangulation = std::make_shared<IndexedTriangulation<dim>>(communicator);
  triangulation->index_of_id.resize(mesh.cells.size(), dealii::numbers::invalid_unsigned_int);
  for (const unsigned c : local.cell_numbers)
  {
    triangulation->index_of_id[c] = description.cell_infos[0].size();
    auto &info = description.cell_infos[0].emplace_back();
    info.id = dealii::CellId(c, {}).template to_binary<dim>();
    info.subdomain_id = parallel::block_owner(c, mesh.cells.size(), n_ranks);
    info.manifold_id = dealii::numbers::flat_manifold_id;
    info.manifold_line_ids.fill(info.manifold_id);
    info.manifold_quad_ids.fill(info.manifold_id);
  }

  triangulation->create_triangulation(description);
  local.set_boundary_ids(*triangulation);
  // A rank with no cells gets an artificial one.
  std::vector<std::uint64_t> positions(local.cell_numbers.begin(), local.cell_numbers.end());
  positions.resize(triangulation->n_active_cells(), unlisted);
  return list_cells<dim>(triangulation, positions, overlaps);
}
} // namespace

void sort_along_curve(CoarseMesh &mesh)
{
  std::vector<std::pair<std::uint64_t, unsigned>> curve;
  for (const CoarseMesh::Cell &cell : mesh.cells)
    curve.emplace_back(z_order(mesh.geometry(cell).centre(), mesh.domain), curve.size());
  std::sort(curve.begin(), curve.end());
  const std::vector<CoarseMesh::Cell> unsorted = mesh.cells;
  for (std::size_t c = 0; c < curve.size(); ++c)
    mesh.cells[c] = unsorted[curve[c].second];
}

Mesh distribute(CoarseMesh mesh, MPI_Comm communicator)
{
  return mesh.domain.dimension == 2 ? distribute_in<2>(mesh, communicator)
                                    : distribute_in<3>(mesh, communicator);
}
} // namespace tessera
