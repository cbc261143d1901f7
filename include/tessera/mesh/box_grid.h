#pragma once

#include "tessera/mesh/coarse_mesh.h"
#include "tessera/mesh/mesh.h"
#include "tessera/mesh/settings.h"

#include <functional>

namespace tessera
{
/// For a point in a hole of the domain, the label of that hole's boundary.
using HoleFinder = std::function<std::optional<unsigned>(const Point<3> &)>;

/// The box of @p boxes over the domain that holds @p p.
Index3 box_of(const Point<3> &p, const Domain &domain, const Index3 &boxes);

/// The cube behind a face. Beyond the lower end an index wraps round, so it is too large at both
/// ends.
inline Index3 behind(Index3 cube, unsigned face)
{
  cube[face / 2] += face % 2 == 1 ? 1 : ~0U;
  return cube;
}

/// The same within a grid of @p cells, whose opposite sides meet if it is @p periodic.
inline std::optional<Index3> neighbor_in_grid(const Index3 &cube, unsigned face,
                                              const Index3 &cells, bool periodic)
{
  Index3 other = behind(cube, face);
  const unsigned d = face / 2;
  if (other[d] >= cells[d] && !periodic)
    return {};
  other[d] = (other[d] + cells[d]) % cells[d];
  return other;
}

/// The first of @p cells cells whose centre lies in block @p b of @p blocks or beyond.
unsigned first_of_block(std::uint64_t b, std::uint64_t blocks, std::uint64_t cells);

/// The box or the L-shape that @p settings describe.
Domain box_domain(unsigned dimension, const MeshSettings &settings);

/// 0 for the box at the origin and the others of its colour on a checkerboard, else 1.
template <typename Index>
unsigned colour(const Index &index)
{
  return (index[0] + index[1] + index[2]) % 2;
}

/// A box made of blocks, in BoxOrder. Each is a uniform grid of *cubes*: bricks, or rectangles.
struct BoxGrid
{
  /// `count` cubes from the `first` on, of `total` that would span the box.
  struct Block
  {
    template <typename Visitor>
    void for_each_cube(Visitor visit) const
    {
      for (unsigned k = first[2]; k < first[2] + count[2]; ++k)
        for (unsigned j = first[1]; j < first[1] + count[1]; ++j)
          for (unsigned i = first[0]; i < first[0] + count[0]; ++i)
            visit(Index3{i, j, k});
    }

    Index3 first, count, total;
  };

  unsigned n_blocks() const { return blocks[0] * blocks[1] * blocks[2]; }
  Block block(unsigned number) const;
  /// The point that lies @p offset cubes beyond the first corner of a cube in a grid of @p total.
  Point<3> point(const Index3 &total, const Index3 &cube, double offset = 0) const;

  Domain domain;
  /// The cubes along the whole box, unless `block_cells` gives those along the blocks of either
  /// colour.
  Index3 cells;
  Index3 blocks{1, 1, 1};
  std::optional<std::array<unsigned, 2>> block_cells = {};
};

/// The cubes of all blocks, or simplices that fill them. With @p seams, blocks share no vertices.
CoarseMesh create_coarse_mesh(const BoxGrid &grid, const MeshSettings &settings, bool seams,
                              const HoleFinder &hole_at);

/// Collective. The cubes outside holes as a plain grid, whose ranks own whole blocks. It takes a
/// hundredth of the time of a forest with a tree for each.
Mesh create_plain_grid(const BoxGrid &grid, const HoleFinder &hole_at, bool periodic,
                       MPI_Comm communicator);
} // namespace tessera
