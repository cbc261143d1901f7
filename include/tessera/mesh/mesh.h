#pragma once

#include "tessera/mesh/congruence.h"
#include "tessera/mesh/domain.h"
#include "tessera/mesh/geometry.h"
#include "tessera/mesh/polyhedron.h"
#include "tessera/support/grid_index.h"
#include "tessera/support/parallel/communication.h"

#include <deal.II/base/array_view.h>

#include <optional>
#include <unordered_map>
#include <variant>

namespace dealii
{
template <int, int>
class Triangulation;
}

namespace tessera
{
/// What a cell shares with one neighbour or with the boundary. A face with hanging nodes is made of
/// several facets.
struct Facet
{
  enum class Kind : std::uint8_t
  {
    boundary,
    /// The whole face of both cells.
    matching,
    /// This cell's whole face, and a subface of the neighbour's.
    to_coarser,
    /// The neighbour's whole face, and a subface of this cell's.
    to_finer,
    /// The intersection of two faces: axis-parallel ones on a seam, or a reservoir's at a fault.
    overlap,
    /// A connection of the Eclipse keyword NNC, between two cells that need not touch.
    link
  };

  /// The `face` of a link.
  static constexpr std::uint8_t no_face = 6;

  bool at_boundary() const { return kind == Kind::boundary; }
  /// On the boundary: a label of Domain::faces(), or `wall`.
  unsigned label() const { return neighbor; }

  unsigned neighbor;
  Kind kind;
  std::uint8_t face, neighbor_face = 0, subface = 0;
};

/// Where values are wanted: on a cell, a face of it, or a part of that face.
struct CellPart
{
  unsigned cell;
  std::optional<unsigned> face = {}, subface = {};
  /// The corners of an overlap, relative to the cell's first vertex.
  std::optional<std::array<Tensor<1, 3>, 2>> overlap = {};
};

/// What a reservoir adds to its mesh.
struct Rock
{
  struct Link
  {
    double transmissibility;
    /// Tells the links of one cell apart. It is the link's place among those of its end with the
    /// lower cell number, and so is the same at both ends.
    unsigned slot;
  };

  /// Of each local cell: along x, y and z, or along Geometry::axes() if they follow the cells.
  std::vector<Point<3>> permeabilities;
  bool follows_cells = false;
  /// Of each local cell, if the run has time steps.
  std::vector<double> pore_volumes;
  /// By the place in Mesh::facet_list: the factors on the transmissibility, unless all are 1, and
  /// the facets that are less than a face, relative to their cell's centre.
  std::vector<double> multipliers;
  std::unordered_map<unsigned, Polygon> parts;
  /// By the same place. A cell's links follow its other facets.
  std::unordered_map<unsigned, Link> links;
  /// Of any cell on any rank.
  unsigned most_links = 0;
};

/// A triangulation, with the list of its cells that partitioning, assembly and output walk in
/// either dimension. Cells have local numbers: first those that this rank owns, then the ghosts.
///
/// A *grid of cells and faces* is that list alone: a *plain grid* of equal bricks, a reservoir, or
/// a file of simplices or with prisms or pyramids.
struct Mesh
{
  struct Cell
  {
    /// The first vertex.
    Point<3> origin;
    /// The place along the space-filling curve, which does not depend on the number of ranks.
    std::uint64_t position;
    /// Orders the cells of a subdomain. On a uniform grid it is the same in each box.
    std::uint64_t order;
    /// An entry of `geometries`. Cells that share it are translations of each other, and
    /// have the same shape functions.
    unsigned congruence_class;
    unsigned material;
    /// In the triangulation.
    int level, index;
  };

  unsigned n_owned() const { return static_cast<unsigned>(positions.local_size()); }
  /// That of a congruent cell.
  const Geometry &geometry(unsigned c) const { return geometries[cells[c].congruence_class]; }
  Point<3> centre(unsigned c) const { return cells[c].origin + geometry(c).to_centre; }

  /// Of an owned cell, in the order of their faces.
  dealii::ArrayView<const Facet> facets(unsigned c) const
  {
    return {&facet_list[first_facet[c]], first_facet[c + 1] - first_facet[c]};
  }
  /// Appends a facet. If it lies between two cells and in an inner group, @p label is that of
  /// Domain::faces(), and otherwise `wall`.
  void add_facet(const Facet &facet, unsigned label)
  {
    if (label != wall)
      inner_labels[facet_list.size()] = label;
    facet_list.push_back(facet);
  }
  /// Makes a boundary of the facets between cells whose label is @p cut. The triangulation stays
  /// whole.
  void cut_along(const std::vector<bool> &cut);

  /// Of a local cell of a reservoir.
  Tensor<2, 3> permeability(unsigned c) const;

  /// Of a cell of a plain grid or a reservoir.
  Index3 index(unsigned c) const { return grid_index(cells[c].order, grid_cells); }

  /// Whether a facet leaves a periodic grid through an upper side.
  bool wraps(unsigned c, const Facet &facet) const
  {
    return is_periodic && !facet.at_boundary() && facet.face % 2 == 1 &&
           index(facet.neighbor)[facet.face / 2] <= index(c)[facet.face / 2];
  }

  /// A facet as a part of its cell, and of the neighbour.
  CellPart own_side(unsigned c, const Facet &facet) const;
  CellPart other_side(unsigned c, const Facet &facet) const;
  /// The cell and the face that give a facet its size: at a hanging face, the neighbour's.
  std::pair<unsigned, unsigned> finer_side(unsigned c, const Facet &facet) const
  {
    return facet.kind == Facet::Kind::to_finer ? std::pair(facet.neighbor, facet.neighbor_face)
                                               : std::pair(c, facet.face);
  }
  /// The last entry is left for the caller.
  Signature<8> signature(const CellPart &part) const;

  /// Collective. Given @p width numbers for each owned cell, sets those of the ghosts.
  template <typename T>
  void update_ghosts(std::vector<T> &values, std::size_t width = 1) const
  {
    values.resize(cells.size() * width);
    if (!halo.has_neighbors())
      return;
    std::vector<double> all(values.begin(), values.end());
    halo.widened(width).update_copies(all.data());
    values.assign(all.begin(), all.end());
  }

  MPI_Comm communicator = MPI_COMM_NULL;
  unsigned dimension = 0;
  std::variant<std::shared_ptr<const dealii::Triangulation<2, 2>>,
               std::shared_ptr<const dealii::Triangulation<3, 3>>>
      triangulation;
  bool has_triangulation() const { return !shapes.empty(); }
  /// Of a plain grid or a reservoir: the cells along each direction, and whether opposite sides are
  /// joined.
  Index3 grid_cells{};
  bool is_periodic = false;
  std::optional<Rock> rock;
  /// Of the triangulation on all ranks: its kinds of cell, and whether all are simplices or
  /// parallelograms.
  std::vector<ReferenceCell> shapes;
  bool is_affine = true;

  parallel::Ranges positions;
  parallel::Halo halo;
  std::vector<Cell> cells;
  std::vector<Geometry> geometries;
  /// Of a Gmsh mesh, the element that each cell lies in; see FileElements.
  std::vector<unsigned> elements;
  std::vector<Facet> facet_list;
  std::vector<unsigned> first_facet{0};
  /// By the place in `facet_list`, the labels of the facets between two cells that have one.
  std::unordered_map<unsigned, unsigned> inner_labels;
  /// The numbers that determine a uniform grid with all its cells. It is empty for other meshes,
  /// which depend on a file or an expression.
  std::vector<double> recipe;
};
} // namespace tessera
