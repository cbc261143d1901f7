// What a deck does to the connections between cells, and the connections that it adds.

#include "tessera/mesh/reservoir/reservoir.h"
#include "tessera/support/errors.h"
#include "tessera/support/permeability.h"
#include "tessera/support/text.h"

namespace tessera
{
namespace
{
/// From a cell's centre to its top or its bottom. The cell need not be active.
double vertical_resistance(const Reservoir &reservoir, std::size_t cell, unsigned face)
{
  const CellShapes &shapes = reservoir.shapes;
  if (shapes.descent(cell, false, cell, true) <= shapes.tolerance)
    return 0;
  const Deck &deck = reservoir.deck;
  const Deck::Array &values = deck.permeability[deck.permeability[2].empty() ? 0 : 2];
  if (is_no_data(values[cell]))
    return INFINITY;
  if (!(values[cell] >= 0))
    throw InputError(deck.title() + " gives " + deck.title_of(cell) +
                     " no PERMZ of at least 0, which PINCH with ALL needs of inactive cells too.");
  const Geometry geometry = shapes.geometry(cell);
  return 1 / (std::max(values[cell], reservoir.least_permeability) *
              half_transmissibility(geometry, face, geometry.area_vector(face)));
}

/// For two cells of a column that are joined across the cells between them.
double factor_across_pinch(const Reservoir &reservoir, std::size_t upper, std::size_t lower)
{
  const Deck &deck = reservoir.deck;
  const std::size_t layer = deck.cells[0] * deck.cells[1];
  if (!deck.pinch.sums_resistances && !deck.pinch.takes_least_multiplier)
    return deck.multipliers.of_faces(upper, lower, 2);
  const auto resistance = [&](std::size_t above, std::size_t below)
  { return vertical_resistance(reservoir, above, 5) + vertical_resistance(reservoir, below, 4); };
  double least = INFINITY, sum = 0;
  for (std::size_t cell = upper; cell < lower; cell += layer)
  {
    const double multiplier = deck.multipliers.of_faces(cell, cell + layer, 2);
    if (!(multiplier > 0))
      return multiplier;
    least = std::min(least, multiplier);
    sum += deck.pinch.sums_resistances ? resistance(cell, cell + layer) / multiplier : 0;
  }
  return deck.pinch.sums_resistances ? (std::isinf(sum) ? 0 : resistance(upper, lower) / sum)
                                     : least;
}

/// The transmissibility that the two-point scheme finds in the mesh, in the deck's unit.
double plain_transmissibility(const Reservoir &reservoir, std::size_t cell, unsigned face,
                              std::size_t other, const std::optional<Polygon> &part)
{
  const Geometry own = reservoir.shapes.geometry(cell), beyond = reservoir.shapes.geometry(other);
  const auto resistance = [&](std::size_t c, double shape)
  { return 1 / (without_zeros(reservoir.permeabilities[c])[face / 2] * shape); };
  const Tensor<1, 3> own_area = (part ? *part : Polygon(own, face)).area_vector;
  const Tensor<1, 3> other_area = part ? own_area : beyond.area_vector(face ^ 1U);
  return reservoir.deck.darcy_constant /
         (resistance(cell, half_transmissibility(own, face, own_area)) +
          resistance(other, half_transmissibility(beyond, face ^ 1U, other_area)));
}

double checked(double value, const Deck &deck, std::size_t cell, const char *what, const char *axis)
{
  if (!(value >= 0 && value < 1e20))
    throw InputError(deck.title() + " gives " + deck.title_of(cell) + " the " + what + " " +
                     to_text(value) + axis + ". It must be finite and at least 0.");
  return value;
}

double factor_of_editnnc(const Deck &deck, std::size_t a, std::size_t b)
{
  const auto found = deck.connection_factors.find(std::minmax(a, b));
  return found == deck.connection_factors.end() ? 1 : found->second;
}
} // namespace

double Reservoir::connection_factor(std::size_t cell, unsigned face, std::size_t other,
                                    const std::optional<Polygon> &part) const
{
  if (block_of(cell) != block_of(other))
    return 0;
  const unsigned d = face / 2;
  const bool is_open = permeabilities[cell][d] > 0 && permeabilities[other][d] > 0;
  if (!has_factors && !deck.joins_only_neighbors)
    return is_open ? 1 : 0;

  // Cells that a periodic side joins in their own row or column count as neighbours.
  const auto [from, to] = face % 2 == 1 ? std::pair(cell, other) : std::pair(other, cell);
  const Index3 first = shapes.index_of(from), second = shapes.index_of(to);
  const bool wraps = second[d] <= first[d];
  const bool are_neighbors = d < 2 ? second[2] == first[2] : wraps || second[2] == first[2] + 1;
  if (!are_neighbors && deck.joins_only_neighbors)
    return 0;

  const char *axis = std::array{" along x", " along y", " along z"}[d];
  const double of_faces = d == 2 && !are_neighbors ? factor_across_pinch(*this, from, to)
                                                   : deck.multipliers.of_faces(from, to, d);
  const double factor =
      is_open ? checked(of_faces * deck.multipliers.of_regions(from, to, d, are_neighbors), deck,
                        from, "multiplier", axis)
              : 0;
  if (!are_neighbors)
    return factor * factor_of_editnnc(deck, from, to);

  // An array TRANX has a 0 for the last cell of each row, which is not meant for a periodic side.
  const std::vector<ValueEdit> &edits = deck.transmissibility_edits[d];
  if (edits.empty() || (wraps && edits[from].factor == 0))
    return factor;
  const double plain = plain_transmissibility(*this, cell, face, other, part);
  const double edited = checked(edits[from](factor * plain), deck, from, "transmissibility", axis);
  return edited == factor * plain ? factor : edited / plain;
}

void Reservoir::add_links()
{
  if (deck.joins_only_neighbors && !deck.connections.empty())
  {
    warnings.emplace_back("NNC has no effect, as the deck also has NONNC.");
    return;
  }
  std::vector<Deck::CellPair> lost;
  for (const auto &[pair, given] : deck.connections)
  {
    const auto [a, b] = pair;
    if (states[a] != State::active || states[b] != State::active)
    {
      lost.push_back(pair);
      continue;
    }
    const double factor =
        checked(deck.multipliers.of_regions(a, b, {}, false), deck, a, "multiplier", "");
    const double transmissibility =
        given * factor * factor_of_editnnc(deck, a, b) / deck.darcy_constant * mobility;
    if (transmissibility == 0 || block_of(a) != block_of(b))
      continue;
    const auto slot = static_cast<unsigned>(links[a].size());
    links[a].push_back({b, {transmissibility, slot}});
    links[b].push_back({a, {transmissibility, slot}});
  }
  if (!lost.empty())
    warnings.push_back("NNC has " + counted(lost.size(), "connection") +
                       " to cells that are left out, the first from " +
                       deck.title_of(lost[0].first) + " to " + deck.title_of(lost[0].second) +
                       ". Nothing flows there.");
}
} // namespace tessera
