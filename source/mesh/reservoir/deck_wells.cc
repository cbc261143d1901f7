// The wells of a deck's first report step, for one fluid that has the properties of its water.

#include "tessera/mesh/reservoir/reservoir.h"
#include "tessera/support/errors.h"
#include "tessera/support/permeability.h"
#include "tessera/support/text.h"

#include <fnmatch.h>

namespace tessera
{
namespace
{
/// What the records have said of one well so far.
struct WellDraft
{
  DeckWell well;
  /// Items 3 and 4 of WELSPECS are the column of its connections, unless they have their own.
  DeckRecord specification;
  bool is_open = false, is_reservoir_rate = false;
  /// The limit on the rate in the reservoir.
  double most_reservoir_rate = INFINITY;
};

class WellReader
{
public:
  WellReader(const Reservoir &reservoir, std::vector<std::string> &warnings)
      : reservoir(reservoir), deck(reservoir.deck), warnings(warnings)
  {
  }

  void read(const DeckRecord &record)
  {
    const std::string &keyword = record.keyword.name, name = record.word(0);
    bool is_known = false;
    for (WellDraft &draft : drafts)
      if (fnmatch(name.c_str(), draft.well.name.c_str(), 0) == 0)
      {
        is_known = true;
        if (keyword == "WELSPECS")
          draft.specification = record;
        else if (keyword == "COMPDAT")
          connect(draft, record);
        else
          control(draft, record);
      }
    if (!is_known && keyword == "WELSPECS")
      drafts.emplace_back(WellDraft{{}, record}).well.name = name;
    else if (!is_known)
      record.fail(0, "a well that WELSPECS has named");
  }

  std::vector<WellDraft> drafts;
  std::size_t n_inactive = 0;

private:
  void connect(WellDraft &draft, const DeckRecord &record)
  {
    Deck::Counts index{};
    for (unsigned d = 0; d < 2; ++d)
      index[d] = record.number(1 + d, 0) != 0 ? record.index(1 + d, deck.cells[d])
                                              : draft.specification.index(2 + d, deck.cells[d]);
    const std::size_t last = record.index(4, deck.cells[2]);
    if (last < record.index(3, deck.cells[2]))
      record.fail(4, "at least the item before it");
    std::vector<DeckWell::Connection> &list = draft.well.connections;
    for (index[2] = record.index(3, deck.cells[2]); index[2] <= last; ++index[2])
    {
      const std::size_t cell = lexicographic(index, deck.cells);
      list.erase(std::remove_if(list.begin(), list.end(),
                                [&](const auto &old) { return old.cell == cell; }),
                 list.end());
      if (record.choice(5, {"OPEN", "SHUT", "AUTO"}) != 0)
        continue;
      if (reservoir.states[cell] != Reservoir::State::active)
        ++n_inactive;
      else if (const DeckWell::Connection added = connection(cell, record); added.conductance > 0)
        list.push_back(added);
    }
  }

  /// Peaceman (1983), with the lengths of the cell as Eclipse and OPM Flow measure them.
  DeckWell::Connection connection(std::size_t cell, const DeckRecord &record) const
  {
    const auto d = static_cast<unsigned>(record.choice(12, {"Z", "X", "Y"}) + 2) % 3;
    const Tensor<2, 3> sides = transpose(reservoir.shapes.geometry(cell).jacobian());
    const double net = deck.net_to_gross.empty() ? 1 : deck.net_to_gross[cell];
    const Point<3> size(std::hypot(sides[0][0], sides[0][1]), std::hypot(sides[1][0], sides[1][1]),
                        net * std::abs(sides[2][2]));
    const Point<3> k = without_zeros(
        Point<3>(diagonal_tensor(1 / net, 1 / net, 1) * reservoir.permeabilities[cell]));
    const unsigned a = (d + 1) % 3, b = (d + 2) % 3;
    const double stretch = std::pow(k[a] / k[b], 0.25);
    const double radius =
        0.28 * std::hypot(size[a] / stretch, size[b] * stretch) / (stretch + 1 / stretch);
    const double kh = std::sqrt(k[a] * k[b]) * size[d];

    const auto given = [&](std::size_t item, double unit, double fallback)
    { return record.number(item, 0) > 0 ? unit * record.number(item) : fallback; };
    const double logarithm = std::log(std::max(1.0, 2 * given(13, deck.deck_length, radius) /
                                                        given(8, deck.deck_length, deck.foot))) +
                             record.number(10, 0);
    if (record.number(7, 0) <= 0 && !(logarithm > 0))
      record.keyword.fail(
          "the well " + record.word(0) + " is too wide for " + deck.title_of(cell) +
          ", or its skin is too negative. Give the connection's factor as item 8 of COMPDAT.");
    return {
        cell, d,
        given(7, 1 / deck.darcy_constant, 2 * M_PI * given(9, deck.deck_length, kh) / logarithm),
        radius, 2 * M_PI * kh};
  }

  void control(WellDraft &draft, const DeckRecord &record)
  {
    const bool injects = record.keyword.name == "WCONINJE";
    const std::size_t status = record.choice(injects ? 2 : 1, {"OPEN", "STOP", "SHUT", "AUTO"});
    DeckWell &well = draft.well;
    well.value = 0;
    well.has_head = draft.is_reservoir_rate = false;
    draft.is_open = status < 2;
    if (status != 0)
      return;

    // The targets follow the mode in this order.
    const std::vector<std::string> modes =
        injects ? std::vector<std::string>{"RATE", "RESV", "BHP"}
                : std::vector<std::string>{"ORAT", "WRAT", "GRAT", "LRAT", "RESV", "BHP"};
    const std::size_t first = injects ? 4 : 3, pressure = first + modes.size() - 1;
    if (!record.has(first - 1))
      record.fail(first - 1, "one of " + join(modes));
    const std::size_t target = first + record.choice(first - 1, modes);
    const double bound =
        injects ? record.number(pressure, INFINITY) : record.number(pressure, deck.atmosphere);
    well.has_head = target == pressure;
    draft.is_reservoir_rate = target + 1 == pressure;
    well.value = well.has_head && !injects ? bound : (injects ? 1 : -1) * record.number(target);
    if (record.word(first - 1) == "GRAT" || (injects && record.word(1) == "GAS" && target == first))
      warnings.push_back("the well " + well.name +
                         " has a rate of gas. Its number is taken as a rate of the one fluid, in "
                         "the deck's unit for liquids.");

    const double most = injects ? record.number(4, INFINITY)
                                : std::min(record.number(4, INFINITY), record.number(6, INFINITY));
    draft.most_reservoir_rate = record.number(pressure - 1, INFINITY);
    well.least_pressure = injects ? -INFINITY : bound;
    well.most_pressure = injects ? bound : INFINITY;
    well.least_rate = injects ? 0 : -most;
    well.most_rate = injects ? most : 0;
  }

  const Reservoir &reservoir;
  const Deck &deck;
  std::vector<std::string> &warnings;
};

/// The first record of a keyword, or null.
const DeckRecord *first_record(const Deck &deck, const std::string &keyword)
{
  const auto found =
      std::find_if(deck.well_records.begin(), deck.well_records.end(),
                   [&](const DeckRecord &record) { return record.keyword.name == keyword; });
  return found == deck.well_records.end() ? nullptr : &*found;
}

struct Water
{
  /// At the mean of the pressures that the wells are given, or else at that of PVTW.
  Water(const Deck &deck, const std::vector<WellDraft> &drafts)
  {
    if (const DeckRecord *table = first_record(deck, "PVTW"))
    {
      double sum = 0, n = 0;
      for (const WellDraft &draft : drafts)
        if (draft.is_open && draft.well.has_head)
        {
          sum += draft.well.value - table->number(0);
          n += 1;
        }
      const auto growth = [&](double rate) { return std::exp(n > 0 ? rate * sum / n : 0); };
      volume_factor = table->number(1, 1) / growth(table->number(2, 0));
      viscosity = table->number(3, 0.5) * growth(table->number(4, 0));
      if (!std::isnormal(volume_factor * viscosity) || std::min(volume_factor, viscosity) < 0)
        table->keyword.fail("PVTW must give a positive volume factor and viscosity.");
    }
    const DeckRecord *densities = first_record(deck, "DENSITY");
    weight = deck.gravity / volume_factor *
             (densities != nullptr ? densities->number(1, deck.fresh_water) : deck.fresh_water);
  }

  double volume_factor = 1, viscosity = 1;
  /// The growth of the pressure with the depth.
  double weight;
};
} // namespace

void Reservoir::read_wells()
{
  WellReader reader(*this, warnings);
  for (const DeckRecord &record : deck.well_records)
    if (record.keyword.name != "PVTW" && record.keyword.name != "DENSITY")
      reader.read(record);
  const Water water(deck, reader.drafts);
  mobility = deck.darcy_constant / water.viscosity / water.volume_factor;
  pore_factor = 1 / water.volume_factor;

  std::optional<double> datum;
  std::vector<std::string> shut;
  for (WellDraft &draft : reader.drafts)
  {
    DeckWell &well = draft.well;
    if (!draft.is_open || well.connections.empty())
    {
      shut.push_back(well.name);
      continue;
    }
    const double given_depth = deck.deck_length * draft.specification.number(4, -1);
    const double depth =
        given_depth >= 0 ? given_depth : shapes.geometry(well.connections[0].cell).centre()[2];
    datum = datum.value_or(depth);
    well.pressure_offset = water.weight * (depth - *datum);
    well.value = well.has_head ? well.value - well.pressure_offset
                               : well.value / (draft.is_reservoir_rate ? water.volume_factor : 1);
    well.least_rate = std::max(well.least_rate, -draft.most_reservoir_rate / water.volume_factor);
    well.most_rate = std::min(well.most_rate, draft.most_reservoir_rate / water.volume_factor);
    for (DeckWell::Connection &connection : well.connections)
    {
      connection.conductance *= mobility;
      connection.radial_conductance *= mobility;
    }
    domain.wells.push_back(std::move(well));
  }
  require(datum.has_value(),
          "Problem/Wells is deck, but \"" + deck.path +
              "\" has no open well in its first report step. A well needs WELSPECS, COMPDAT, and "
              "WCONPROD or WCONINJE in the SCHEDULE section.");

  notes.push_back(
      "The deck gives " + counted(domain.wells.size(), "well") +
      ", in its own units. One fluid flows, with the viscosity " + to_text(water.viscosity, 6) +
      " and the volume factor " + to_text(water.volume_factor, 6) + "." +
      (water.weight > 0
           ? " The solution is its pressure at the depth " + to_text(datum.value_or(0), 6) + "."
           : ""));
  std::vector<std::string> left_out{"other phases",
                                    "the compressibilities and the initial state, which "
                                    "Problem/Storage and Problem/Initial value can give",
                                    "changes of control at limits", "later report steps"};
  if (!shut.empty())
    left_out.push_back("the wells " + join(shut) + ", which are shut or have no open connection");
  if (reader.n_inactive > 0)
    left_out.push_back(counted(reader.n_inactive, "connection") + " to inactive cells");
  if (!deck.skipped_in_schedule.empty())
    left_out.push_back("the keywords " + join(deck.skipped_in_schedule));
  notes.push_back("With the deck's wells, these are left out: " + join(left_out, "; ") + ".");
}
} // namespace tessera
