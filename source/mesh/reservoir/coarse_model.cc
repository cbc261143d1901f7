#include "tessera/mesh/reservoir/coarse_model.h"

#include "tessera/mesh/box_grid.h"
#include "tessera/mesh/reservoir/deck/scanner.h"
#include "tessera/mesh/reservoir/reservoir.h"
#include "tessera/support/text.h"

#include <numeric>

namespace tessera
{
namespace
{
/// Simulators read only 132 characters of a line.
std::string keyword_text(const std::string &name, const std::vector<double> &values, int digits)
{
  std::string text = "\n" + name;
  for (std::size_t i = 0; i < values.size(); ++i)
    text += (i % 6 == 0 ? "\n" : " ") + to_text(values[i], digits);
  return text + "\n/\n";
}
} // namespace

CoarseModel::CoarseModel(const Reservoir &fine)
    : blocks(fine.needs.coarse_blocks.value()), unit(DeckScanner::name_of(fine.deck.unit)),
      pillars(pillar(0, blocks[1] + 1))
{
  const Index3 &cells = fine.shapes.n;
  const auto corner = [&](const Index3 &block, unsigned v)
  {
    Index3 index{};
    for (unsigned d = 0; d < 3; ++d)
      index[d] = first_of_block(block[d] + (v >> d) % 2, blocks[d], cells[d]) - (v >> d) % 2;
    return fine.shapes.geometry(lexicographic(index, cells)).vertices[v];
  };
  for (unsigned j = 0; j <= blocks[1]; ++j)
    for (unsigned i = 0; i <= blocks[0]; ++i)
    {
      const unsigned v = i / blocks[0] + 2 * (j / blocks[1]);
      auto &[top, bottom] = pillars[pillar(i, j)];
      top = corner({i - v % 2, j - v / 2, 0}, v);
      bottom = corner({i - v % 2, j - v / 2, blocks[2] - 1}, v + 4);
      if (bottom[2] == top[2])
        bottom = top + Point<3>(0, 0, 1);
    }

  const std::size_t n = std::size_t{blocks[0]} * blocks[1] * blocks[2];
  for (std::size_t b = 0; b < n; ++b)
    shapes.emplace_back(ReferenceCells::Hexahedron,
                        [&, block = grid_index(b, blocks)](unsigned v)
                        {
                          const auto &[top, bottom] =
                              pillars[pillar(block[0] + v % 2, block[1] + v / 2 % 2)];
                          const double depth = corner(block, v)[2];
                          const Point<3> p =
                              top + (depth - top[2]) / (bottom[2] - top[2]) * (bottom - top);
                          return Point<3>(p[0], p[1], depth);
                        });
  is_active.resize(n);
  pore_volumes.resize(n);
  for (std::size_t cell = 0; cell < fine.states.size(); ++cell)
    if (const std::size_t b = lexicographic(fine.block_of(cell), blocks);
        fine.states[cell] == Reservoir::State::active)
    {
      is_active[b] = true;
      pore_volumes[b] += fine.pore_volume(cell) / fine.deck.pore_unit;
    }
  for (std::size_t b = 0; b < n; ++b)
    is_active[b] = is_active[b] && shapes[b].volume() > 0;
}

std::string CoarseModel::grdecl(const std::array<std::vector<double>, 3> &conductances) const
{
  std::vector<double> coord, zcorn(8 * shapes.size()), porosities(shapes.size());
  for (const auto &ends : pillars)
    for (const Point<3> &end : ends)
      coord.insert(coord.end(), {end[0], end[1], end[2]});
  std::array<std::vector<double>, 3> permeabilities;
  for (std::size_t b = 0; b < shapes.size(); ++b)
  {
    const Geometry &shape = shapes[b];
    const auto [i, j, k] = grid_index(b, blocks);
    for (unsigned v = 0; v < 8; ++v)
      zcorn[2 * i + v % 2 +
            2 * blocks[0] * (2 * j + v / 2 % 2 + 2 * blocks[1] * (2UL * k + v / 4))] =
          shape.vertices[v][2];
    porosities[b] = is_active[b] ? pore_volumes[b] / shape.volume() : 0;
    for (unsigned d = 0; d < 3; ++d)
    {
      double resistance = 0;
      for (const unsigned face : {2 * d, 2 * d + 1})
        resistance += 1 / half_transmissibility(shape, face, shape.area_vector(face));
      permeabilities[d].push_back(is_active[b] && std::isfinite(resistance)
                                      ? std::max(0.0, conductances[d][b] * resistance)
                                      : 0);
    }
  }

  std::string text = "-- A coarse model from tessera upscale -coarse.\n\nSPECGRID\n" +
                     std::to_string(blocks[0]) + " " + std::to_string(blocks[1]) + " " +
                     std::to_string(blocks[2]) + " 1 F /\n\nGRIDUNIT\n'" + unit + "' /\n";
  text += keyword_text("COORD", coord, 14) + keyword_text("ZCORN", zcorn, 14) +
          keyword_text("ACTNUM", {is_active.begin(), is_active.end()}, 1);
  if (std::isfinite(std::accumulate(porosities.begin(), porosities.end(), 0.0)))
    text += keyword_text("PORO", porosities, 8);
  for (unsigned d = 0; d < 3; ++d)
    text += keyword_text(std::string("PERM") + "XYZ"[d], permeabilities[d], 8);
  return text;
}
} // namespace tessera
