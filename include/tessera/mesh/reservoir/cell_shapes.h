#pragma once

#include "tessera/mesh/box_grid.h"
#include "tessera/mesh/polyhedron.h"
#include "tessera/mesh/reservoir/deck/deck.h"

namespace tessera
{
/// The shapes of a reservoir's cells. z is the depth. A corner-point grid has its corners on
/// straight pillars. A *block* grid, given by DX, DY, DZ and TOPS, has bricks that need not touch.
class CellShapes
{
public:
  /// Takes the arrays out of @p deck. Corners that lie above those of an active cell before them
  /// are moved down. The flow between blocks does not depend on TOPS, but a pressure that is linear
  /// in z would; so with @p levels_blocks, all columns of blocks start at one depth. Throws
  /// InputError.
  CellShapes(Deck &deck, bool levels_blocks, std::vector<std::string> &notes);

  Index3 index_of(std::size_t cell) const { return grid_index(cell, n); }
  bool has_blocks() const { return pillars.empty(); }
  Point<3> on_pillar(const Index3 &cell, unsigned corner, double depth) const;
  Geometry geometry(std::size_t cell) const;

  /// The mean distance from the upper corners, or the lower ones, of one cell to those of another.
  double descent(std::size_t from, bool from_bottom, std::size_t to, bool to_bottom) const;

  /// Cuts the grid at the deepest point of its top and the highest of its bottom. Returns whether
  /// that changed it.
  bool clip();

  /// The sides by cell index, of active and inactive cells alike.
  Sides sides() const;

  /// Whether the pillars are vertical, and those of opposite sides translations of each other.
  bool can_repeat() const;

  Index3 n;
  /// Of each cell's vertices, in deal.II's order.
  std::vector<std::array<double, 8>> depths;
  /// Depths that differ by less are equal.
  double tolerance = 0;

private:
  void stack_blocks(const Deck &deck, bool levels, std::vector<std::string> &notes);
  void take_corners(Deck &deck);
  void order_depths(const std::vector<bool> &is_active, std::vector<std::string> &notes);

  /// COORD: two points on each.
  std::vector<double> pillars;
  /// Of each block: the lower and the upper x, and the same of y.
  std::vector<std::array<double, 4>> plans;
};
} // namespace tessera
