#include "tessera/mesh/reservoir/cell_shapes.h"

#include "tessera/support/errors.h"
#include "tessera/support/text.h"

namespace tessera
{
namespace
{
/// The share of a grid's size by which rounded coordinates may miss a box.
constexpr double box_tolerance = 1e-4;
} // namespace

CellShapes::CellShapes(Deck &deck, bool levels_blocks, std::vector<std::string> &notes)
    : depths(deck.is_active.size())
{
  std::copy(deck.cells.begin(), deck.cells.end(), n.begin());
  if (!deck.coord.empty() && !deck.zcorn.empty())
    take_corners(deck);
  else
    stack_blocks(deck, levels_blocks, notes);
  for (std::size_t cell = 0; cell < depths.size(); ++cell)
    if (deck.is_active[cell])
      tolerance = std::max(tolerance, 1e-11 * std::abs(depths[cell][7]));
  if (!has_blocks())
    order_depths(deck.is_active, notes);
}

void CellShapes::take_corners(Deck &deck)
{
  pillars = std::move(deck.coord);
  const std::vector<double> zcorn = std::move(deck.zcorn);
  double thickness = 0;
  for (std::size_t cell = 0; cell < depths.size(); ++cell)
  {
    const auto [i, j, k] = index_of(cell);
    for (unsigned v = 0; v < 8; ++v)
      depths[cell][v] =
          zcorn[2 * i + v % 2 + 2 * n[0] * (2 * j + v / 2 % 2 + 2 * n[1] * (2UL * k + v / 4))];
    thickness += deck.is_active[cell] ? descent(cell, false, cell, true) : 0;
  }
  // Some programs write heights.
  for (std::size_t i = 2; thickness < 0 && i < pillars.size(); i += 3)
    pillars[i] = -pillars[i];
  for (std::size_t i = 0; thickness < 0 && i < 8 * depths.size(); ++i)
    depths[i / 8][i % 8] *= -1;
}

void CellShapes::stack_blocks(const Deck &deck, bool levels, std::vector<std::string> &notes)
{
  const std::array<std::size_t, 3> strides{1, n[0], std::size_t{n[0]} * n[1]};
  plans.resize(depths.size());
  const auto given_top = [&](std::size_t cell)
  { return deck.tops.empty() || std::isnan(deck.tops[cell]) ? 0 : deck.tops[cell]; };
  bool has_steps = false, is_levelled = false, ignores_tops = false;
  for (std::size_t cell = 0; cell < depths.size(); ++cell)
  {
    const Index3 index = index_of(cell);
    for (unsigned d = 0; d < 3; ++d)
      if (deck.sizes[d].empty() || !(deck.sizes[d][cell] >= 0))
        throw InputError(
            deck.title() + " gives " + deck.title_of(cell) + " no D" + "XYZ"[d] +
            " of at least 0. A reservoir needs COORD and " +
            "ZCORN, or DX, DY and DZ. A field alone goes in Problem/Coefficient/File.");
    for (unsigned d = 0; d < 2; ++d)
    {
      plans[cell][2 * d] = index[d] == 0 ? 0 : plans[cell - strides[d]][2 * d + 1];
      plans[cell][2 * d + 1] = plans[cell][2 * d] + deck.sizes[d][cell];
    }
    const double top = index[2] > 0 ? depths[cell - strides[2]][4] : given_top(levels ? 0 : cell);
    std::fill_n(depths[cell].begin(), 4, top);
    std::fill_n(depths[cell].begin() + 4, 4, top + deck.sizes[2][cell]);

    const auto differ = [&](double a, double b)
    { return std::abs(a - b) > 1e-3 * deck.sizes[2][cell]; };
    const std::size_t first_of_column = cell % strides[2];
    has_steps |= differ(top, depths[index[2] * strides[2]][0]);
    is_levelled |= index[2] == 0 && differ(top, given_top(cell));
    ignores_tops |= !deck.tops.empty() && differ(deck.tops[cell] - given_top(first_of_column),
                                                 top - depths[first_of_column][0]);
  }
  if (ignores_tops)
    notes.emplace_back("TOPS is used for the first layer only, as in OPM Flow. Each block below it "
                       "starts where the one above ends, which is not where TOPS puts it.");
  if (is_levelled)
    notes.emplace_back("TOPS has no bearing on the flow between blocks. For the upscaling, all "
                       "columns start at one depth, so the tensor is along and across the layers.");
  if (has_steps)
    notes.emplace_back("The blocks of a layer lie at different depths. Each is joined to its "
                       "neighbours in that layer, as in a block-centred simulation.");
}

void CellShapes::order_depths(const std::vector<bool> &is_active, std::vector<std::string> &notes)
{
  const std::size_t layer = std::size_t{n[0]} * n[1];
  std::vector<double> lowest(4 * layer, std::numeric_limits<double>::lowest());
  std::size_t n_moved = 0;
  double largest_move = 0;
  for (std::size_t cell = 0; cell < depths.size(); ++cell)
    for (unsigned v = 0; v < 8 && is_active[cell]; ++v)
    {
      double &above = lowest[cell % layer * 4 + v % 4];
      double &depth = depths[cell][v];
      n_moved += depth < above - tolerance ? 1 : 0;
      largest_move = std::max(largest_move, above - depth);
      above = depth = depth > above + tolerance ? depth : above;
    }
  if (n_moved > 0)
    notes.push_back("Cells overlap in ZCORN. To undo that, " + counted(n_moved, "corner") +
                    " moved down by up to " + to_text(largest_move, 3) + ".");
}

Point<3> CellShapes::on_pillar(const Index3 &cell, unsigned corner, double depth) const
{
  const double *p =
      &pillars[6 * (cell[0] + corner % 2 + (n[0] + 1UL) * (cell[1] + corner / 2 % 2))];
  const double t = p[5] == p[2] ? 0 : (depth - p[2]) / (p[5] - p[2]);
  return {p[0] + t * (p[3] - p[0]), p[1] + t * (p[4] - p[1]), depth};
}

Geometry CellShapes::geometry(std::size_t cell) const
{
  return {ReferenceCells::Hexahedron, [&, index = index_of(cell)](unsigned v)
          {
            return has_blocks()
                       ? Point<3>(plans[cell][v % 2], plans[cell][2 + v / 2 % 2], depths[cell][v])
                       : on_pillar(index, v, depths[cell][v]);
          }};
}

double CellShapes::descent(std::size_t from, bool from_bottom, std::size_t to, bool to_bottom) const
{
  double sum = 0;
  for (unsigned v = 0; v < 4; ++v)
    sum += depths[to][v + (to_bottom ? 4 : 0)] - depths[from][v + (from_bottom ? 4 : 0)];
  return sum / 4;
}

bool CellShapes::clip()
{
  double top = std::numeric_limits<double>::lowest();
  double bottom = std::numeric_limits<double>::max();
  for (std::size_t i = 0; i < 4UL * n[0] * n[1]; ++i)
  {
    top = std::max(top, depths[i / 4][i % 4]);
    bottom = std::min(bottom, depths[depths.size() - 1 - i / 4][4 + i % 4]);
  }
  bool has_changed = false;
  for (std::size_t i = 0; i < 8 * depths.size() && top < bottom; ++i)
  {
    double &depth = depths[i / 8][i % 8];
    has_changed = has_changed || depth < top - tolerance || depth > bottom + tolerance;
    depth = std::clamp(depth, top, bottom);
  }
  return has_changed;
}

Sides CellShapes::sides() const
{
  const auto for_each_face = [&](unsigned side, const auto &visit)
  {
    BoxGrid::Block block{{}, n, n};
    block.first[side / 2] = side % 2 * (n[side / 2] - 1);
    block.count[side / 2] = 1;
    block.for_each_cube([&](const Index3 &index) { visit(geometry(lexicographic(index, n))); });
  };
  std::array<Polygon, 6> sums;
  for (unsigned side = 0; side < 6; ++side)
    for_each_face(side,
                  [&](const Geometry &cell)
                  {
                    // A collapsed cell has no outside, but its corners turn as the others' do.
                    const auto c = cell.face_corners(side);
                    const std::array corners{c[0], c[1], c[3], c[2]};
                    Polygon face({corners.data(), 4}, cross_product_3d(c[3] - c[0], c[2] - c[1]));
                    face.centroid += cell.centre();
                    if (face.area > 0)
                      sums[side].add(face);
                  });
  Sides result;
  for (unsigned d = 0; d < 3; ++d)
  {
    const Tensor<1, 3> across = sums[2 * d + 1].centroid - sums[2 * d].centroid;
    const Tensor<1, 3> normal = sums[2 * d].area_vector + sums[2 * d + 1].area_vector;
    result.axes[d] = normal / (normal * across < 0 ? -normal.norm() : normal.norm());
    result.lengths[d] = result.axes[d] * across;
    for (const unsigned side : {2 * d, 2 * d + 1})
    {
      result.areas[side] = sums[side].area_vector.norm();
      for_each_face(side,
                    [&](const Geometry &cell)
                    {
                      for (const Tensor<1, 3> &corner : cell.face_corners(side))
                        result.is_box &= std::abs(result.axes[d] *
                                                  (cell.centre() - sums[side].centroid + corner)) <
                                         box_tolerance * result.lengths[d];
                    });
    }
  }
  result.is_box &= std::abs(determinant(result.axes)) > 1 - box_tolerance * box_tolerance;
  return result;
}

bool CellShapes::can_repeat() const
{
  if (has_blocks())
    return true;
  const auto foot = [&](unsigned i, unsigned j) { return on_pillar({i, j, 0}, 0, depths[0][0]); };
  const double slack = box_tolerance * foot(n[0], n[1]).distance(foot(0, 0));
  for (unsigned j = 0; j <= n[1]; ++j)
    for (unsigned i = 0; i <= n[0]; ++i)
      for (const Tensor<1, 3> &defect : {on_pillar({i, j, 0}, 0, depths.back()[7]) - foot(i, j),
                                         foot(n[0], j) - foot(0, j) - (foot(n[0], 0) - foot(0, 0)),
                                         foot(i, n[1]) - foot(i, 0) - (foot(0, n[1]) - foot(0, 0))})
        if (std::hypot(defect[0], defect[1]) > slack)
          return false;
  return true;
}
} // namespace tessera
