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
  for (unsigned d = 0; d < domain.dimension; ++d)
  {
    const auto place = static_cast<std::uint64_t>((p[d] - domain.lower[d]) * scale);
    for (unsigned bit = 0; bit < bits; ++bit)
      code |= (place >> bit) % 2 << (bit * domain.dimension + d);
  }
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
        const Point<3> &a = cell.vertices[face_vertices(cell.shape, face).front()];
        const Point<3> &b = cell.vertices[face_vertices(cell.shape, face).back()];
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

/// A triangulation of one level, whose coarse cell ids are the cells' numbers. deal.II's own way to
/// create it, from a description, copies and sorts that twice, which takes longer than all else.
template <int dim>
class NumberedTriangulation : public dealii::parallel::fullydistributed::Triangulation<dim>
{
public:
  /// Collective. Cells are artificial unless they are @p listed.
  NumberedTriangulation(MPI_Comm communicator, const CoarseCells<dim> &local, bool listed)
      : dealii::parallel::fullydistributed::Triangulation<dim>(communicator),
        numbers(local.cell_numbers),
        indices(local.mesh.cells.size(), dealii::numbers::invalid_unsigned_int)
  {
    // NOLINTBEGIN(bugprone-parent-virtual-call): the parent's versions need a description.
    dealii::Triangulation<dim>::create_triangulation(local.vertices, local.cells, {});
    local.set_boundary_ids(*this);
    const int n_ranks = parallel::n_ranks(communicator);
    for (unsigned c = 0; c < numbers.size(); ++c)
    {
      indices[numbers[c]] = c;
      CellIterator<dim>(this, 0, c)
          ->set_subdomain_id(listed ? parallel::block_owner(numbers[c], indices.size(), n_ranks)
                                    : dealii::numbers::artificial_subdomain_id);
    }
    dealii::parallel::TriangulationBase<dim>::update_number_cache();
    // NOLINTEND(bugprone-parent-virtual-call)
    this->number_cache.number_of_global_coarse_cells = indices.size();
  }

private:
  unsigned coarse_cell_id_to_coarse_cell_index(dealii::types::coarse_cell_id id) const final
  {
    return indices[id];
  }

  dealii::types::coarse_cell_id coarse_cell_index_to_coarse_cell_id(unsigned index) const final
  {
    return numbers[index];
  }

  std::vector<unsigned> numbers, indices;
};

template <int dim>
Mesh distribute_in(CoarseMesh &mesh, MPI_Comm communicator)
{
  orient_cells<dim>(mesh);
  const auto start = [&](int rank)
  { return parallel::block_start(rank, mesh.cells.size(), parallel::n_ranks(communicator)); };
  const int rank = parallel::this_rank(communicator);
  const Overlaps overlaps = find_overlaps(mesh);
  std::vector<unsigned> cells = with_ghosts(mesh, overlaps, start(rank), start(rank + 1));
  std::vector<std::uint64_t> positions(cells.begin(), cells.end());
  // A triangulation cannot be empty, so a rank with no cells gets an artificial one.
  const bool has_cells = !cells.empty();
  cells.resize(std::max<std::size_t>(cells.size(), 1));
  positions.resize(cells.size(), unlisted);
  const auto triangulation = std::make_shared<NumberedTriangulation<dim>>(
      communicator, CoarseCells<dim>(mesh, std::move(cells)), has_cells);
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
  if (mesh.cells.empty())
    return {};
  return mesh.domain.dimension == 2 ? distribute_in<2>(mesh, communicator)
                                    : distribute_in<3>(mesh, communicator);
}
} // namespace tessera
