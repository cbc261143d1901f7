#pragma once

#include "tessera/mesh/geometry.h"
#include "tessera/substructuring/key_map.h"
#include "tessera/support/parallel/communication.h"

#include <optional>

namespace tessera
{
using CellId = std::uint64_t;

/// What a cell shares with one neighbour or with the boundary. A face with hanging nodes is made of
/// several facets.
struct Facet
{
  enum class Kind : std::uint8_t
  {
    boundary,
    /// The whole face of both cells.
    matching,
    /// This cell's whole face, and a part of the neighbour's.
    to_coarser,
    /// The neighbour's whole face, and a part of this cell's.
    to_finer,
    /// The intersection of two axis-parallel faces.
    overlap
  };

  /// The label of the walls of inactive cells, through which nothing flows.
  static constexpr unsigned wall = ~0U;

  CellId neighbor = 0;
  /// On the boundary, a label of Domain::boundaries or `wall`.
  unsigned label = 0;
  Kind kind = Kind::boundary;
  std::uint8_t face = 0;
  std::uint8_t neighbor_face = 0;

  bool at_boundary() const { return kind == Kind::boundary; }
};

struct Cell
{
  CellId id = 0;
  unsigned first_vertex = 0;
  unsigned first_facet = 0;
  unsigned subdomain = 0;
  unsigned material = 0;
  Shape shape = Shape::quadrilateral;
  std::uint8_t interface_faces = 0;
  std::uint16_t n_facets = 0;
};

/// One rank's view of the active cells, whatever they came from. Cell ids are consecutive and do
/// not depend on the number of ranks.
///
/// A cell is created on its *home* rank, which answers requests for it. A subdomain is assembled
/// on one rank, which imports the cells that it lacks, so subdomains need not follow p4est's cuts.
/// Home cells come first in the local numbering.
class Mesh
{
public:
  /// The cells of one subdomain, in the order of their ids.
  struct Patch
  {
    unsigned id;
    std::vector<unsigned> cells;
  };

  struct Facets
  {
    const Facet *first, *last;
    const Facet *begin() const { return first; }
    const Facet *end() const { return last; }
  };

  /// Collective. The rank then adds @p n_home cells, which will mostly have shape @p shape.
  Mesh(MPI_Comm communicator, Shape shape, std::uint64_t n_home);

  void add_cell(Shape shape, const Point *vertices, unsigned material);
  /// Adds a facet to the last cell. Facets come in the order of their faces.
  void add_facet(const Facet &facet);

  MPI_Comm communicator() const { return comm; }
  unsigned dimension() const { return dim; }
  const parallel::Ranges &ids() const { return ranges; }
  unsigned n_home() const { return static_cast<unsigned>(ranges.local_size()); }
  /// Home cells and imported ones.
  unsigned n_local() const { return static_cast<unsigned>(cells.size()); }

  const Cell &cell(unsigned c) const { return cells[c]; }
  Geometry geometry(unsigned c) const { return {cells[c].shape, &points[cells[c].first_vertex]}; }
  Facets facets(unsigned c) const
  {
    const Facet *first = &facet_list[cells[c].first_facet];
    return {first, first + cells[c].n_facets};
  }

  bool has(CellId id) const
  {
    return ranges.is_local(id) || imported.find(id) != substructuring::KeyMap::absent;
  }

  /// The local number of a home or imported cell.
  unsigned local(CellId id) const
  {
    return ranges.is_local(id) ? static_cast<unsigned>(id - ranges.first())
                               : n_home() + imported.find(id);
  }

  /// Both cells of a facet get the same corners in the same order.
  FacetGeometry facet_geometry(unsigned c, const Facet &facet) const;
  /// Whether the facet is described by the face of this cell, not of the neighbour.
  bool owns(unsigned c, const Facet &facet) const
  {
    return facet.kind == Facet::Kind::matching ? cells[c].id < facet.neighbor
                                               : facet.kind != Facet::Kind::to_finer;
  }

  /// Collective. Imports those of these cells that are not here yet.
  void import(const std::vector<CellId> &wanted);
  void import_neighbors_of_home();
  void drop_imports();

  /// Collective. Given @p width values for each home cell, appends those of the imported cells.
  template <typename T>
  void complete(std::vector<T> &values, std::size_t width = 1) const;

  /// Collective. Copies the values of the patches' cells to those cells' homes.
  void send_home(std::vector<double> &values, std::size_t width) const;

  /// Collective. Given each home cell's subdomain, deals the subdomains out to the ranks in order,
  /// and imports their cells and those cells' neighbours.
  void decompose(const std::vector<unsigned> &subdomain, unsigned n_subdomains);
  const std::vector<Patch> &patches() const { return patch_list; }

private:
  parallel::Mail send_requests(std::size_t first_import) const;
  void append(Cell cell, const Point *vertices);

  MPI_Comm comm;
  unsigned dim;
  parallel::Ranges ranges;
  std::vector<Cell> cells;
  std::vector<Point> points;
  std::vector<Facet> facet_list;
  substructuring::KeyMap imported;
  std::vector<Patch> patch_list;
};

template <typename T>
void Mesh::complete(std::vector<T> &values, std::size_t width) const
{
  parallel::Mail replies;
  for (auto &[from, buffer] : send_requests(0))
    while (!buffer.at_end())
      replies[from].write(&values[local(buffer.template read<CellId>()) * width], width);
  replies = parallel::exchange(comm, std::move(replies));
  values.resize(n_local() * width);
  for (unsigned c = n_home(); c < n_local(); ++c)
    replies[ranges.owner(cells[c].id)].read(&values[c * width], width);
}

/// The mesh without the home cells whose entry of @p holes is set. Facets towards such a cell
/// become boundary with that entry as their label. Collective.
Mesh cut_holes(Mesh mesh, std::vector<std::optional<unsigned>> holes);
} // namespace tessera
