// Which cells of a reservoir meet, and where.

#include "tessera/mesh/polyhedral_mesh.h"
#include "tessera/mesh/reservoir/band.h"
#include "tessera/mesh/reservoir/reservoir.h"
#include "tessera/support/parallel/failure.h"
#include "tessera/support/permeability.h"
#include "tessera/support/text.h"

#include <numeric>

namespace tessera
{
namespace
{
using State = Reservoir::State;

/// Appends the facets of one cell after another to a mesh.
class Connections
{
public:
  /// @p positions has that of each active cell.
  Connections(const Reservoir &reservoir, const std::vector<unsigned> &positions, Mesh &mesh)
      : reservoir(reservoir), shapes(reservoir.shapes), n(shapes.n),
        layer(std::size_t{n[0]} * n[1]), positions(positions), mesh(mesh), columns(layer)
  {
    for (std::size_t cell = 0; cell < positions.size(); ++cell)
      if (is_active(cell))
        columns[cell % layer].push_back(cell);
  }

  void add_facets(std::size_t cell)
  {
    for (std::uint8_t face = 0; face < 6; ++face)
      if (face < 4)
        add_lateral(cell, face);
      else
        add_vertical(cell, face);
    if (const auto links = reservoir.links.find(cell); links != reservoir.links.end())
      for (const auto &[other, link] : links->second)
      {
        mesh.rock->links[mesh.facet_list.size()] = link;
        add({positions[other], Facet::Kind::link, Facet::no_face, Facet::no_face});
      }
  }

private:
  bool is_active(std::size_t cell) const { return reservoir.states[cell] == State::active; }

  void add(Facet facet, double factor = 1, const std::optional<Polygon> &part = {})
  {
    if (part)
      mesh.rock->parts[mesh.facet_list.size()] = *part;
    if (reservoir.has_factors)
      mesh.rock->multipliers.push_back(factor);
    mesh.facet_list.push_back(facet);
  }

  void add_wall(std::uint8_t face) { add({wall, Facet::Kind::boundary, face}); }

  void add_side(std::size_t cell, std::uint8_t face)
  {
    add({reservoir.permeabilities[cell][face / 2] > 0 ? face : wall, Facet::Kind::boundary, face});
  }

  void add_whole(std::size_t cell, std::uint8_t face, std::size_t other)
  {
    if (const double factor =
            is_active(other) ? reservoir.connection_factor(cell, face, other, {}) : 0;
        factor > 0)
      add({positions[other], Facet::Kind::matching, face, static_cast<std::uint8_t>(face ^ 1U)},
          factor);
    else
      add_wall(face);
  }

  /// Whether nothing but collapsed cells parts a cell's top, or its bottom, from that of its block.
  bool reaches_end(std::size_t cell, bool bottom) const
  {
    const unsigned n_blocks = reservoir.needs.coarse_blocks.value_or(Index3{1, 1, 1})[2];
    const unsigned below = bottom ? 1 : 0;
    const std::size_t end =
        cell % layer +
        (first_of_block(reservoir.block_of(cell)[2] + below, n_blocks, n[2]) - below) * layer;
    return std::abs(shapes.descent(cell, bottom, end, bottom)) <= shapes.tolerance;
  }

  /// Whether two cells of a column, with no active one between them, are joined.
  bool are_joined(std::size_t upper, std::size_t lower) const
  {
    const Deck::Pinch &pinch = reservoir.deck.pinch;
    const double gap = shapes.descent(upper, true, lower, false);
    if (upper + layer == lower)
      return gap <= pinch.largest_gap + shapes.tolerance;
    double barrier = gap;
    for (std::size_t c = upper + layer; c < lower && pinch.crosses_small_cells; c += layer)
      barrier -= reservoir.states[c] == State::small ? shapes.descent(c, false, c, true) : 0;
    return barrier <= pinch.thickness + shapes.tolerance;
  }

  void add_vertical(std::size_t cell, std::uint8_t face)
  {
    const bool down = face == 5;
    const std::vector<unsigned> &column = columns[cell % layer];
    const std::size_t next =
        cell == (down ? column.back() : column.front())
            ? cell
            : std::lower_bound(column.begin(), column.end(), cell)[down ? 1 : -1];
    if (next != cell && reservoir.block_of(next) == reservoir.block_of(cell))
    {
      if (are_joined(std::min(cell, next), std::max(cell, next)))
        return add_whole(cell, face, next);
    }
    else if (reaches_end(cell, down))
    {
      if (!reservoir.periodic)
        return add_side(cell, face);
      if (const std::size_t other = down ? column.front() : column.back();
          reaches_end(other, !down))
        return add_whole(cell, face, other);
    }
    add_wall(face);
  }

  static unsigned corner_of(unsigned face, unsigned pillar)
  {
    return face < 2 ? face + 2 * pillar : 2 * (face - 2) + pillar;
  }

  Band band_of(std::size_t cell, unsigned face) const
  {
    const std::array<double, 8> &z = shapes.depths[cell];
    const unsigned a = corner_of(face, 0);
    const unsigned b = corner_of(face, 1);
    return {{z[a], z[b]}, {z[a + 4], z[b + 4]}};
  }

  bool coincide(const Band &a, const Band &b) const
  {
    return std::max({std::abs(a.top[0] - b.top[0]), std::abs(a.top[1] - b.top[1]),
                     std::abs(a.bottom[0] - b.bottom[0]), std::abs(a.bottom[1] - b.bottom[1])}) <=
           shapes.tolerance / 2;
  }

  void add_lateral(std::size_t cell, std::uint8_t face)
  {
    const Band own = band_of(cell, face);
    const Index3 index = shapes.index_of(cell);
    if (own.thickness() == 0 ||
        (!shapes.has_blocks() && shapes.on_pillar(index, corner_of(face, 0), own.top[0]) ==
                                     shapes.on_pillar(index, corner_of(face, 1), own.top[0])))
      return;
    const std::optional<Index3> beside = neighbor_in_grid(index, face, n, reservoir.periodic);
    if (!beside || reservoir.block_of(lexicographic(*beside, n)) != reservoir.block_of(cell))
      return add_side(cell, face);
    const std::size_t other = lexicographic(*beside, n);
    if (shapes.has_blocks() || (is_active(other) && coincide(own, band_of(other, face ^ 1U))))
      return add_whole(cell, face, other);
    add_overlaps(cell, face, columns[other % layer]);
  }

  /// What no cell of @p column covers becomes one wall.
  void add_overlaps(std::size_t cell, std::uint8_t face, const std::vector<unsigned> &column)
  {
    const Band own = band_of(cell, face);
    const Geometry geometry = shapes.geometry(cell);
    const Band::Pillars pillars = [&, index = shapes.index_of(cell)](unsigned pillar, double depth)
    { return shapes.on_pillar(index, corner_of(face, pillar), depth) - geometry.centre(); };
    const Tensor<1, 3> outward = geometry.area_vector(face);
    const std::uint8_t opposite = face ^ 1U;

    const std::size_t n_facets_before = mesh.facet_list.size();
    Polygon uncovered;
    Band gap{{-INFINITY, -INFINITY}, {}};
    const auto end_gap = [&](const Band &next)
    {
      if (gap.bottom = next.top; own.overlaps(gap))
        uncovered.add(own.within(gap, pillars, outward));
      gap.top = next.bottom;
    };
    const auto is_above = [&](unsigned other)
    {
      const Band::Edge bottom = band_of(other, opposite).bottom;
      return bottom[0] <= own.top[0] && bottom[1] <= own.top[1];
    };
    for (auto other = std::partition_point(column.begin(), column.end(), is_above);
         other != column.end(); ++other)
    {
      const Band band = band_of(*other, opposite);
      if (band.top[0] >= own.bottom[0] && band.top[1] >= own.bottom[1])
        break;
      if (band.thickness() > 0 && coincide(own, band))
        return add_whole(cell, face, *other);
      // Both cells must come to one judgement.
      if (!own.overlaps(band) || !band.overlaps(own))
        continue;
      const Polygon part = own.within(band, pillars, outward);
      if (const double factor = reservoir.connection_factor(cell, face, *other, part); factor > 0)
      {
        add({positions[*other], Facet::Kind::overlap, face, opposite}, factor, part);
        end_gap(band);
      }
    }
    if (mesh.facet_list.size() == n_facets_before)
      return add_wall(face);
    end_gap({{INFINITY, INFINITY}, {}});
    if (uncovered.area > 0)
      add({wall, Facet::Kind::boundary, face}, 1, uncovered);
  }

  const Reservoir &reservoir;
  const CellShapes &shapes;
  const Index3 n;
  const std::size_t layer;
  const std::vector<unsigned> &positions;
  Mesh &mesh;
  /// The active cells of each, from the top.
  std::vector<std::vector<unsigned>> columns;
};
} // namespace

void Reservoir::check_edited_connections()
{
  if (deck.connection_factors.empty() || needs.coarse_blocks)
    return;
  // A factor of 0 would hide the connection that it closes.
  auto factors = std::exchange(deck.connection_factors, {});
  std::vector<unsigned> numbers(states.size());
  std::iota(numbers.begin(), numbers.end(), 0);
  Mesh trial;
  trial.rock.emplace();
  Connections connections(*this, numbers, trial);
  const auto are_joined = [&](std::size_t a, std::size_t b)
  {
    const std::size_t layer = deck.cells[0] * deck.cells[1];
    trial.facet_list.clear();
    if (states[a] == State::active)
      connections.add_facets(a);
    return std::any_of(trial.facet_list.begin(), trial.facet_list.end(),
                       [&](const Facet &facet)
                       {
                         const bool is_neighbor =
                             facet.face < 4 ? a / layer == b / layer : b == a + layer;
                         return !facet.at_boundary() && facet.neighbor == b && !is_neighbor;
                       });
  };
  std::vector<Deck::CellPair> idle;
  for (const auto &[pair, factor] : factors)
    if (deck.connections.count(pair) == 0 && !are_joined(pair.first, pair.second))
      idle.push_back(pair);
  deck.connection_factors = std::move(factors);
  if (!idle.empty())
    warnings.push_back("EDITNNC has no effect on " + counted(idle.size(), "pair") +
                       " of cells that are neighbours or have no connection, the first of " +
                       deck.title_of(idle[0].first) + " and " + deck.title_of(idle[0].second) +
                       ".");
}

Mesh Reservoir::create_mesh(const Index3 &blocks, MPI_Comm communicator) const
{
  const BoxGrid grid{domain, shapes.n, blocks};
  const int rank = parallel::this_rank(communicator);
  std::vector<unsigned> cells;
  std::vector<unsigned> positions(states.size());
  std::uint64_t n_owned = 0;
  for (unsigned b = 0; b < grid.n_blocks(); ++b)
    grid.block(b).for_each_cube(
        [&, owner = parallel::block_owner(b, grid.n_blocks(), parallel::n_ranks(communicator))](
            const Index3 &index)
        {
          if (const std::size_t cell = lexicographic(index, shapes.n);
              states[cell] == State::active)
          {
            positions[cell] = cells.size();
            cells.push_back(cell);
            n_owned += owner == rank ? 1 : 0;
          }
        });

  Mesh mesh;
  mesh.dimension = 3;
  mesh.rock.emplace().follows_cells = follows_cells;
  for (const auto &[cell, of_cell] : links)
    mesh.rock->most_links = std::max<unsigned>(mesh.rock->most_links, of_cell.size());
  mesh.grid_cells = shapes.n;
  mesh.is_periodic = periodic;
  Connections connections(*this, positions, mesh);
  list_polyhedra(
      mesh, communicator, n_owned,
      [&](std::uint64_t position) { connections.add_facets(cells[position]); },
      [&](std::uint64_t position, Mesh::Cell &cell)
      {
        cell.order = cells[position];
        cell.material = materials.empty() ? 0 : materials[cell.order];
        mesh.rock->permeabilities.push_back(mobility * without_zeros(permeabilities[cell.order]));
        if (needs.pore_volumes)
          mesh.rock->pore_volumes.push_back(pore_factor * pore_volume(cell.order));
        return shapes.geometry(cell.order);
      });
  return mesh;
}
} // namespace tessera
