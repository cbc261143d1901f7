#pragma once

#include "tessera/mesh/coarse_mesh.h"
#include "tessera/mesh/mesh.h"
#include "tessera/mesh/settings.h"

namespace tessera
{
using Index3 = std::array<unsigned, 3>;

/// The box of @p boxes over the domain that holds @p p.
Index3 box_of(const Point &p, const Domain &domain, const Index3 &boxes);

/// A box made of blocks, each a uniform grid of squares or cubes that may be cut into simplices.
/// The blocks are the box subdomains, in BoxOrder, so each rank creates just the cells that it will
/// assemble. This is the forest of a box with no local refinement, without the cost of building
/// one.
class BoxGrid
{
public:
  /// @p cells counts squares or cubes along the whole box, unless @p block_cells gives those along
  /// the blocks of either colour. Unused directions have 1 in @p cells and @p blocks.
  BoxGrid(const Domain &domain, const Index3 &cells, const Index3 &blocks,
          std::optional<std::array<unsigned, 2>> block_cells, bool simplices,
          MeshSettings::Diagonals diagonals);

  /// Collective.
  Mesh create_mesh(MPI_Comm communicator) const;
  /// The same cells, all on this rank. The blocks must match.
  CoarseMesh create_coarse_mesh() const;

  bool has_simplices() const { return is_simplex(shape); }
  /// 0 for the block at the origin and the others of its colour, else 1.
  unsigned colour(unsigned block) const;
  /// The number of the block's first cell in create_mesh().
  CellId first_cell(unsigned block) const { return first_cells[block]; }

  /// A block's grid: `count` cells from the `first` on, of `total` that would span the box.
  struct Block
  {
    Index3 index, first, count, total;
  };
  Block block(unsigned number) const;

  /// The index in the block's grid of its vertex at @p p.
  Index3 vertex_index(const Block &block, const Point &p) const;

private:
  /// The corners of a square or cube that each of its cells has.
  using Split = std::vector<std::vector<unsigned>>;

  /// One square or cube.
  struct Place
  {
    unsigned block_number;
    Block block;
    Index3 cube;
  };

  /// What lies behind a face of a cell, within its square or cube.
  struct Link
  {
    /// The side of the cube that holds the face, or none.
    std::optional<unsigned> side;
    /// The cube's corners on the face, as bits.
    unsigned corners;
  };

  Block block_at(const Index3 &index) const;
  unsigned split_of(const Place &place) const;
  CellId first_cell(const Place &place) const;
  Point corner(const Place &place, unsigned number) const;
  Facet facet_to(const Place &other, unsigned corners, unsigned face, Facet::Kind kind,
                 unsigned skipped_part = ~0U) const;
  void add_facets_across(Mesh &mesh, const Place &place, unsigned face, const Link &link) const;
  void add_cube(Mesh &mesh, const Place &place) const;
  template <typename Visitor>
  void for_each_cube(unsigned block_number, Visitor visit) const;

  Domain domain;
  Index3 cells, blocks;
  std::optional<std::array<unsigned, 2>> block_cells;
  Shape shape;
  MeshSettings::Diagonals diagonals;
  /// The usual split, and for triangles the one with the falling diagonal.
  std::vector<Split> splits;
  /// By split, cell and face.
  std::vector<std::vector<std::vector<Link>>> links;
  std::vector<CellId> first_cells;
};
} // namespace tessera
