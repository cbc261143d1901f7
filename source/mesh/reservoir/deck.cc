#include "tessera/mesh/reservoir/deck.h"

#include "tessera/mesh/reservoir/keywords.h"
#include "tessera/support/errors.h"
#include "tessera/support/grid_index.h"
#include "tessera/support/machine.h"
#include "tessera/support/permeability.h"
#include "tessera/support/text.h"

#include <opm/input/eclipse/Deck/Deck.hpp>
#include <opm/input/eclipse/Deck/DeckSection.hpp>
#include <opm/input/eclipse/EclipseState/Grid/EclipseGrid.hpp>
#include <opm/input/eclipse/EclipseState/Grid/FaultCollection.hpp>
#include <opm/input/eclipse/EclipseState/Grid/FieldProps.hpp>
#include <opm/input/eclipse/EclipseState/Grid/FieldPropsManager.hpp>
#include <opm/input/eclipse/EclipseState/Grid/TransMult.hpp>
#include <opm/input/eclipse/EclipseState/Runspec.hpp>
#include <opm/input/eclipse/EclipseState/Tables/TableManager.hpp>
#include <opm/input/eclipse/Parser/ParseContext.hpp>
#include <opm/input/eclipse/Parser/Parser.hpp>

#include <fnmatch.h>

#include <regex>

namespace tessera
{
namespace
{
using Array = Deck::Array;

/// An estimate of what reading a corner-point file takes.
constexpr double bytes_per_cell = 600;

constexpr std::array<std::array<Opm::FaceDir::DirEnum, 2>, 3> face_directions{
    {{Opm::FaceDir::XMinus, Opm::FaceDir::XPlus},
     {Opm::FaceDir::YMinus, Opm::FaceDir::YPlus},
     {Opm::FaceDir::ZMinus, Opm::FaceDir::ZPlus}}};

/// OPM is told no units, so it takes all as metric, and lengths keep their numbers.
class OpmReader
{
public:
  OpmReader(DeckText &text, Deck &result)
      : text(text), result(result),
        deck(opm_parser().parseString(std::exchange(text.for_opm, {}),
                                      Opm::ParseContext(Opm::InputError::THROW_EXCEPTION)))
  {
    const auto needs_properties = [](const DeckText::Keyword &keyword)
    {
      const KeywordRole role = role_of(keyword.name);
      return role == KeywordRole::operation || keyword.name == "BOX" ||
             (keyword.name.rfind("MULT", 0) == 0 && keyword.name != "MULTPV");
    };
    // They take longer than the parser, as OPM first measures each cell of a grid of unit cubes.
    if (std::any_of(text.keywords.begin(), text.keywords.end(), needs_properties))
      properties = std::make_shared<Opm::FieldPropsManager>(
          deck, Opm::Phases(), grid.emplace(text.cells[0], text.cells[1], text.cells[2]),
          Opm::TableManager());
  }

  void read()
  {
    result.coord = data_of("COORD");
    result.zcorn = data_of("ZCORN");
    result.tops = array("TOPS");
    for (unsigned d = 0; d < 3; ++d)
    {
      result.permeability[d] = array(std::string("PERM") + "XYZ"[d]);
      read_sizes(d);
    }
    result.net_to_gross = array("NTG");
    result.porosity = array("PORO");
    std::vector<int> flags(text.cells[0] * text.cells[1] * text.cells[2], 1);
    if (has("ACTNUM"))
      flags = properties ? properties->get_int_field_data("ACTNUM").data
                         : deck["ACTNUM"].back().getIntData();
    for (const int flag : flags)
    {
      if (flag != 0 && flag != 1)
        throw std::invalid_argument("ACTNUM is " + std::to_string(flag) + " in " +
                                    result.title_of(result.is_active.size()) +
                                    ". It must be 0 or 1.");
      result.is_active.push_back(flag == 1);
    }
    read_pore_volumes();
    read_pinch();
    if (properties)
      read_multipliers();
  }

private:
  bool has(const std::string &keyword) const { return text.given.count(keyword) > 0; }

  Array data_of(const std::string &keyword) const
  {
    return has(keyword) ? deck[keyword].back().getSIDoubleData() : Array();
  }

  Array array(const std::string &name) const
  {
    if (!has(name))
      return {};
    const std::string carrier = carrier_of(name);
    const auto *field = properties ? &properties->get_double_field_data(carrier, true) : nullptr;
    Array values = field != nullptr ? field->data : deck[carrier].back().getSIDoubleData();
    const auto &status =
        field != nullptr ? field->value_status : deck[carrier].back().getValueStatus();
    const auto &dimensions =
        opm_parser().getParserKeywordFromDeckName(carrier).getRecord(0).get(0).dimensions();
    const double unit = deck.getActiveUnitSystem().parse(dimensions.at(0)).getSIScaling();
    for (std::size_t cell = 0; cell < values.size(); ++cell)
      values[cell] = Opm::value::has_value(status[cell]) ? values[cell] / unit : NAN;
    return values;
  }

  void read_sizes(unsigned d)
  {
    const std::string name = std::string("D") + "XYZ"[d];
    const auto [nx, ny, nz] = text.cells;
    const Array along = data_of(name + "V");
    Array &sizes = result.sizes[d] = array(name);
    sizes.resize(along.empty() ? sizes.size() : nx * ny * nz, NAN);
    for (std::size_t cell = 0; cell < sizes.size(); ++cell)
      if (std::isnan(sizes[cell]) && !along.empty())
        sizes[cell] = along[grid_index(cell, text.cells)[d]];
      else if (std::isnan(sizes[cell]) && cell >= nx * ny)
        sizes[cell] = sizes[cell - nx * ny];
  }

  /// The deck's unit of length in the grid's.
  double deck_length() const
  {
    const auto metres = [](const std::string &unit)
    { return unit == "FEET" ? 0.3048 : (unit == "CM" ? 0.01 : 1); };
    return text.grid_unit.empty() ? 1 : metres(text.unit) / metres(text.grid_unit);
  }

  void read_pore_volumes()
  {
    constexpr double cubic_feet_in_barrel = 5.614583;
    const double unit =
        std::pow(deck_length(), 3) * (text.unit == "FEET" ? cubic_feet_in_barrel : 1);
    for (const char *keyword : {"MINPORV", "MINPV"})
      if (has(keyword))
        result.least_pore_volume = unit * deck[keyword].back()[0].getItem(0).getSIDouble(0);

    Array share = result.porosity;
    share.resize(result.is_active.size(), INFINITY);
    for (const Array &factors : {result.net_to_gross, array("MULTPV")})
      for (std::size_t cell = 0; cell < factors.size(); ++cell)
        share[cell] = factors[cell] == 0 ? 0 : share[cell] * factors[cell];
    result.pore_volume = [share, unit, given = array("PORV")](std::size_t cell, double bulk)
    { return given.empty() || std::isnan(given[cell]) ? share[cell] * bulk : unit * given[cell]; };
  }

  void read_pinch()
  {
    if (!has("PINCH"))
      return;
    const Opm::DeckRecord &items = deck["PINCH"].back()[0];
    const auto word = [&](std::size_t i) { return items.getItem(i).getTrimmedString(0); };
    if (word(3) != "TOPBOT")
      throw std::invalid_argument("PINCH with " + word(3) +
                                  " as its fourth item is not applied. Use TOPBOT.");
    result.pinch = {deck_length() * items.getItem(0).getSIDouble(0), word(1) == "GAP",
                    deck_length() * items.getItem(2).getSIDouble(0), word(4) == "ALL"};
  }

  /// A later MULTFLT replaces an earlier one, but multiplies it in the EDIT section.
  Opm::FaultCollection read_faults() const
  {
    Opm::FaultCollection faults(Opm::GRIDSection(deck), *grid);
    std::size_t n = 0;
    for (const DeckText::Keyword &keyword : text.keywords)
      if (keyword.name == "MULTFLT")
        for (const Opm::DeckRecord &record : deck["MULTFLT"][n++])
        {
          const std::string name = record.getItem(0).getTrimmedString(0);
          bool is_known = false;
          for (std::size_t f = 0; f < faults.size(); ++f)
            if (Opm::Fault &fault = faults.getFault(f);
                fnmatch(name.c_str(), fault.getName().c_str(), 0) == 0)
            {
              is_known = true;
              fault.setTransMult(record.getItem(1).get<double>(0) *
                                 (keyword.is_in_edit_section ? fault.getTransMult() : 1));
            }
          require(is_known, keyword.place + ": MULTFLT names the fault " + in_quotes(name) +
                                ", which FAULTS does not define.");
        }
    return faults;
  }

  void read_multipliers()
  {
    if (has("MULTREGT") && !has("MULTNUM") && !has("FLUXNUM") && !has("OPERNUM"))
      throw std::invalid_argument("MULTREGT needs MULTNUM or FLUXNUM in the GRID section.");
    const auto factors = std::make_shared<Opm::TransMult>(*grid, deck, *properties);
    factors->applyMULTFLT(read_faults());
    bool has_any = has("MULTFLT") || has("MULTREGT");
    for (unsigned d = 0; d < 3; ++d)
      for (const unsigned side : {0, 1})
        if (const Array values = array(std::string("MULT") + "XYZ"[d] + (side == 0 ? "-" : ""));
            std::any_of(values.begin(), values.end(), [](double value) { return value != 1; }))
        {
          factors->applyMULT(values, face_directions[d][side]);
          has_any = true;
        }
    // The factors between regions refer to the properties.
    if (has_any)
      result.multiplier = [factors, kept = properties](std::size_t a, std::size_t b, unsigned d)
      {
        return factors->getMultiplier(a, face_directions[d][1]) *
               factors->getMultiplier(b, face_directions[d][0]) *
               factors->getRegionMultiplier(a, b, face_directions[d][1]);
      };
  }

  const DeckText &text;
  Deck &result;
  const Opm::Deck deck;
  /// Only if the deck has boxes, operations or multipliers. All cells are active in them.
  std::optional<Opm::EclipseGrid> grid;
  std::shared_ptr<Opm::FieldPropsManager> properties;
};

/// A message of OPM's, with the user's own keyword and line where it names one.
std::string located(const std::string &message, const DeckText &text, const std::string &path)
{
  std::string cause = message;
  std::string place = "The Eclipse file \"" + path + "\" cannot be read";
  if (std::smatch match; std::regex_search(message, match, std::regex(R"(> line (\d+)\.?\s*)")))
  {
    cause = match.suffix();
    for (const DeckText::Keyword &keyword : text.keywords)
      if (keyword.line <= std::stoul(match[1]))
        place = keyword.place + ": " + keyword.name + " cannot be read";
  }
  std::replace(cause.begin(), cause.end(), '\n', ' ');
  return place + ". " + trim(cause.substr(0, 300));
}
} // namespace

Deck::Deck(std::string_view file_text, const std::string &path,
           const std::optional<DeckText::Counts> &given_cells)
    : path(path)
{
  DeckText text(file_text, path, given_cells);
  cells = text.cells;
  const std::string subject = "The Eclipse file \"" + path + "\" ";
  require(text.given.count("PERMX") > 0,
          subject + "has no PERMX. Give the deck that includes it, unless it is cut short.");
  require(cells[0] > 0, subject + "has neither SPECGRID nor DIMENS.");
  const double bytes = bytes_per_cell * cells[0] * cells[1] * cells[2];
  require(bytes < machine_memory(),
          subject + "has " + std::to_string(cells[0] * cells[1] * cells[2]) +
              " cells, which take about " + to_text(std::ceil(bytes / 1e9)) +
              " GB to read, more than this machine has. Check SPECGRID or DIMENS.");
  try
  {
    OpmReader(text, *this).read();
  }
  catch (const InputError &)
  {
    throw;
  }
  catch (const std::exception &error)
  {
    throw InputError(located(error.what(), text, path));
  }
  unit = to_lower(text.grid_unit.empty() ? text.unit : text.grid_unit);
  skipped = std::move(text.skipped);
  if (text.lacks_later_sections)
    warnings.push_back(subject + "ends before its PROPS section. If it is cut short, arrays of " +
                       "the grid may be missing.");
}

bool Deck::is_undefined(const Array &array, const std::string &name, std::size_t cell) const
{
  if (array.empty() || is_no_data(array[cell]))
    return !array.empty();
  if (!(array[cell] >= 0))
    throw InputError(
        "The Eclipse file \"" + path + "\" gives " + title_of(cell) +
        (std::isnan(array[cell]) ? " no " + name : " the " + name + " " + to_text(array[cell])) +
        ". Give it a value of at least 0, or leave the cell out with ACTNUM.");
  return false;
}

const char *Deck::lacks_pores(std::size_t cell) const
{
  if (is_undefined(porosity, "PORO", cell) || is_undefined(net_to_gross, "NTG", cell))
    return "with a no-data value";
  return pore_volume(cell, 1) <= 0 ? "with no pore volume" : nullptr;
}

std::string Deck::title_of(std::size_t cell) const
{
  return cell_title(cell, cells);
}
} // namespace tessera
