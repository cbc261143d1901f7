#include "tessera/mesh/reservoir/deck/deck.h"

#include "tessera/mesh/reservoir/deck/keywords.h"
#include "tessera/mesh/reservoir/deck/scanner.h"
#include "tessera/support/errors.h"
#include "tessera/support/grid_index.h"
#include "tessera/support/permeability.h"
#include "tessera/support/text.h"

namespace tessera
{
namespace
{
/// One of Eclipse's systems of units, in SI. All have millidarcies and centipoises.
struct UnitSystem
{
  std::string length_name;
  double volume, time, pressure, density;
};

const std::map<std::string, UnitSystem> &unit_systems()
{
  static const std::map<std::string, UnitSystem> systems{
      {"METRIC", {"METRES", 1, 86400, 1e5, 1}},
      {"PVT-M", {"METRES", 1, 86400, 101325, 1}},
      {"FIELD", {"FEET", 0.158987294928, 86400, 6894.757293168, 16.018463374}},
      {"LAB", {"CM", 1e-6, 3600, 101325, 1000}}};
  return systems;
}

double in_metres(const std::string &unit)
{
  return unit == "FEET" ? 0.3048 : (unit == "CM" ? 0.01 : 1);
}
} // namespace

Deck::Deck(std::string_view text, const std::string &path, const std::optional<Counts> &given_cells,
           LaterSections later)
    : path(path)
{
  require(!DeckScanner(text).next().empty(), title() + " is empty, or holds only comments.");
  DeckContents contents;
  contents.later = later;
  if (given_cells)
    contents.set_dimensions({"Problem/Coefficient/File cells", title()}, *given_cells);
  contents.read_text(text, path);
  const std::string no_permeability =
      title() + " has no PERMX. Give the deck that includes it, unless it is cut short.";
  require(contents.arrays.has_value(), no_permeability);

  CellArrays &arrays = *contents.arrays;
  cells = arrays.cells;
  coord = std::move(contents.coord);
  zcorn = std::move(contents.zcorn);
  skipped = contents.skipped;
  warnings = arrays.warnings;
  multipliers = {arrays, contents.records, warnings};
  take_arrays(arrays);
  require(!permeability[0].empty(), no_permeability);
  zones = arrays.take("FIPNUM");
  if (later == LaterSections::nothing || !contents.lost_zones.empty())
    zones.clear();
  else
    arrays.unread.erase("FIPNUM");
  if (!contents.lost_zones.empty())
    notes.push_back("The reservoir has no regions, since its FIPNUM cannot be read. " +
                    contents.lost_zones);
  well_records = std::move(contents.well_records);
  skipped_in_schedule = contents.skipped_in_schedule;
  read_units(contents);
  for (const DeckRecord &record : contents.records)
    read_record(record);
  report_unread(arrays);
  if (contents.lacks_later_sections)
    warnings.push_back(title() + " ends before its PROPS section. If it is cut short, arrays of " +
                       "the grid may be missing.");
}

void Deck::read_units(const DeckContents &contents)
{
  constexpr double millidarcy = 9.869232667e-16, centipoise = 1e-3;
  const UnitSystem &system = unit_systems().at(contents.units);
  const std::string &of_grid = contents.grid_unit.empty() ? system.length_name : contents.grid_unit;
  const double length = in_metres(of_grid);
  unit = to_lower(of_grid);
  pore_unit = length * length * length / system.volume;
  darcy_constant = millidarcy * length / centipoise * system.pressure * system.time / system.volume;
  deck_length = in_metres(system.length_name) / length;
  foot = in_metres("FEET") / length;
  gravity = 9.80665 * system.density * length / system.pressure;
  fresh_water = 999.014 / system.density;
  atmosphere = 101325 / system.pressure;
}

void Deck::take_arrays(CellArrays &arrays)
{
  for (unsigned d = 0; d < 3; ++d)
  {
    const std::string axis(1, "XYZ"[d]);
    permeability[d] = arrays.take("PERM" + axis);
    sizes[d] = arrays.take("D" + axis);
    transmissibility_edits[d] = arrays.take_edits("TRAN" + axis);
  }
  tops = arrays.take("TOPS");
  net_to_gross = arrays.take("NTG");
  porosity = arrays.take("PORO");
  pore_factors = arrays.take("MULTPV");
  pore_edits = arrays.take_edits("PORV");
  edited_pore_factors = arrays.take_edit_factors("MULTPV");

  const Array flags = arrays.take("ACTNUM");
  is_active.assign(arrays.size(), true);
  for (std::size_t cell = 0; cell < flags.size(); ++cell)
  {
    if (flags[cell] != 0 && flags[cell] != 1)
      throw InputError(title() + " gives " + title_of(cell) + " the ACTNUM " +
                       to_text(flags[cell]) + ". It must be 0 or 1.");
    is_active[cell] = flags[cell] == 1;
  }
}

void Deck::read_record(const DeckRecord &record)
{
  const std::string &name = record.keyword.name;
  if (name == "PINCH" || name == "PINCHOUT")
  {
    record.require_at_most(5);
    pinch = {deck_length * record.number(0, 0.001), record.choice(1, {"GAP", "NOGAP"}) == 0,
             deck_length * record.number(2, 1e20), record.choice(3, {"TOPBOT", "ALL"}) == 1,
             record.choice(4, {"TOP", "ALL"}) == 1};
  }
  else if (name == "MINPV" || name == "MINPORV")
  {
    record.require_at_most(1);
    least_pore_volume = record.number(0, 1e-6);
  }
  else if (name == "NOGRAV")
    gravity = 0;
  else if (name == "NONNC")
    joins_only_neighbors = true;
  else if (name == "NNC" || name == "EDITNNC")
    read_connection(record);
}

/// Transmissibilities for the same two cells add up, and factors multiply. The later items of a
/// record concern several phases and diffusion.
void Deck::read_connection(const DeckRecord &record)
{
  std::array<std::size_t, 2> ends{};
  for (const std::size_t end : {0, 1})
    ends[end] =
        lexicographic(Counts{record.index(3 * end, cells[0]), record.index(3 * end + 1, cells[1]),
                             record.index(3 * end + 2, cells[2])},
                      cells);
  const bool is_edit = record.keyword.name == "EDITNNC";
  const double value = record.number(6, is_edit ? 1 : 0);
  if (value < 0)
    record.fail(6, "at least 0");
  // Without its slash, a record would swallow the next one, whose numbers then stand for faces.
  record.require_at_most(is_edit ? 14 : 17);
  for (const std::size_t item : {11, 12})
    if (parse_double(record.word(item, "")))
      record.fail(item, "a face, such as X+. End each record with a slash");
  const CellPair pair = std::minmax(ends[0], ends[1]);
  if (is_edit)
    connection_factors.try_emplace(pair, 1).first->second *= value;
  else if (ends[0] != ends[1])
    connections[pair] += value;
}

void Deck::report_unread(const CellArrays &arrays)
{
  for (const auto &[name, keyword] : arrays.unread)
    if (role_of(name) == KeywordRole::unknown)
      warnings.push_back(keyword.located(keyword.name + " changes " + name +
                                         ", which is no keyword and is not used." +
                                         did_you_mean(name, array_names())));
    else if (std::find(skipped.begin(), skipped.end(), name) == skipped.end())
      skipped.push_back(name);
}

bool Deck::is_undefined(const Array &array, const std::string &name, std::size_t cell) const
{
  if (array.empty() || is_no_data(array[cell]))
    return !array.empty();
  if (!(array[cell] >= 0))
    throw InputError(
        title() + " gives " + title_of(cell) +
        (std::isnan(array[cell]) ? " no " + name : " the " + name + " " + to_text(array[cell])) +
        ". Give it a value of at least 0, or leave the cell out with ACTNUM.");
  return false;
}

double Deck::pore_volume(std::size_t cell, double bulk) const
{
  const auto scaled = [&](double volume, const Array &factors)
  { return factors.empty() ? volume : ValueEdit{factors[cell]}(volume); };
  const double of_rock = porosity.empty() ? INFINITY : pore_unit * bulk * porosity[cell];
  const double of_grid = scaled(scaled(of_rock, net_to_gross), pore_factors);
  return scaled(pore_edits.empty() ? of_grid : pore_edits[cell](of_grid), edited_pore_factors);
}

const char *Deck::lacks_pores(std::size_t cell, double bulk) const
{
  if (is_undefined(porosity, "PORO", cell) || is_undefined(net_to_gross, "NTG", cell))
    return "with a no-data value";
  return pore_volume(cell, bulk) <= 0 ? "with no pore volume" : nullptr;
}

bool Deck::scales_connections() const
{
  return !multipliers.empty() || !connection_factors.empty() || pinch.sums_resistances ||
         std::any_of(transmissibility_edits.begin(), transmissibility_edits.end(),
                     [](const auto &edits) { return !edits.empty(); });
}

std::string Deck::title_of(std::size_t cell) const
{
  return cell_title(cell, cells);
}

std::string Deck::title() const
{
  return "The Eclipse file \"" + path + "\"";
}
} // namespace tessera
