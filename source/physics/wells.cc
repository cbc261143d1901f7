#include "tessera/physics/wells.h"

#include "tessera/support/errors.h"
#include "tessera/support/text.h"

#include <set>
#include <sstream>
#include <utility>

namespace tessera
{
namespace
{
const std::string wells_entry = "Problem/Wells";

/// The words that describe one well, with their values.
class WellWords
{
public:
  WellWords(const std::string &name, const Scope &scope)
      : name(name), title(wells_entry + " (" + name + ")"), scope(scope)
  {
  }

  void add(const std::string &typed, const std::string &value)
  {
    static const std::vector<std::string> known{"x",      "y",    "z",    "zmin", "zmax",
                                                "radius", "skin", "rate", "head"};
    const std::string word = to_lower(trim(typed));
    require(std::count(known.begin(), known.end(), word) > 0,
            title + " has the unknown word " + in_quotes(typed) + "." + did_you_mean(word, known) +
                " The words are: " + join(known) + ".");
    if (word != "z")
      return require(values.emplace(word, value).second, title + " gives " + word + " twice.");
    const std::size_t dots = value.find("..");
    require(dots != std::string::npos, title + ": z must be a range, such as z=2..8.");
    add("zmin", value.substr(0, dots));
    add("zmax", value.substr(dots + 2));
  }

  Well well() const
  {
    const bool has_head = values.count("head") > 0;
    require(has_head != (values.count("rate") > 0), title + " needs either a rate or a head.");
    const std::string control = has_head ? "head" : "rate";
    Well well{name, scope.schedule(values.at(control), title + ", " + control), has_head};
    const Point<3> place = inside_bounds({number("x"), number("y"), 0}, 2, scope.domain, title);
    well.x = place[0];
    well.y = place[1];
    well.radius = number("radius");
    well.skin = number("skin", 0);
    require(well.radius > 0,
            title + " has the radius " + to_text(well.radius) + ". It must be positive.");
    require(scope.domain.dimension == 3 || values.count("zmin") + values.count("zmax") == 0,
            title + " has a range of z, but Dimension is 2.");
    well.from = number("zmin", well.from);
    well.to = number("zmax", well.to);
    require(well.from < well.to, title + " must be open from a lower z to a higher one.");
    return well;
  }

private:
  double number(const std::string &word, std::optional<double> fallback = {}) const
  {
    if (const auto found = values.find(word); found != values.end())
      return evaluate_constant(found->second, title + ", " + word, scope.constants);
    if (!fallback)
      throw InputError(title + " has no " + word +
                       ". A well needs x, y, a radius, and a rate or a head.");
    return *fallback;
  }

  std::string name, title;
  const Scope &scope;
  std::map<std::string, std::string> values;
};

Well read_listed_well(const std::string &text, const Scope &scope)
{
  const std::size_t colon = text.find(':');
  require(colon < text.find('=') && colon > 0,
          wells_entry + ": " + in_quotes(text) +
              " is not of the form \"name: x=0, y=0, radius=0.1, rate=-500\".");
  WellWords words(trim(text.substr(0, colon)), scope);
  for (const std::string &item : split(text.substr(colon + 1), ','))
  {
    const std::size_t equals = item.find('=');
    require(equals != std::string::npos,
            wells_entry + ": " + in_quotes(item) + " in " + in_quotes(text) +
                " is not of the form \"word=value\". Write decimals with a point.");
    words.add(item.substr(0, equals), item.substr(equals + 1));
  }
  return words.well();
}

/// The fields of a line, of which those in double quotes may hold the separator.
std::vector<std::string> csv_fields(const std::string &line, char separator)
{
  std::vector<std::string> fields(1);
  bool is_quoted = false;
  int depth = 0;
  for (const char c : line)
    if (c == '"')
      is_quoted = !is_quoted;
    else if (c == separator && !is_quoted && depth == 0)
      fields.emplace_back();
    else
    {
      depth += is_quoted ? 0 : static_cast<int>(c == '(') - static_cast<int>(c == ')');
      fields.back() += c;
    }
  std::transform(fields.begin(), fields.end(), fields.begin(), trim);
  return fields;
}

Well read_row(const std::vector<std::string> &columns, const std::vector<std::string> &fields,
              const Scope &scope)
{
  require(fields.size() == columns.size(),
          wells_entry + ": the row has " + counted(fields.size(), "field") +
              ", but the heading has " + std::to_string(columns.size()) + ".");
  const std::size_t name = std::find(columns.begin(), columns.end(), "name") - columns.begin();
  require(name < fields.size() && !fields[name].empty(),
          wells_entry + ": each well needs a name, in a column headed \"name\".");
  WellWords words(fields[name], scope);
  for (std::size_t i = 0; i < fields.size(); ++i)
    if (const std::string &field = fields[i]; i != name && !field.empty())
    {
      require(field.front() != '(' || !parse_double(field.substr(1, field.size() - 2)),
              wells_entry + ": " + in_quotes(field) +
                  " is how a spreadsheet may write a negative number. Write it with a minus sign, "
                  "or without the brackets.");
      words.add(columns[i], field);
    }
  return words.well();
}

/// The first line that is no comment names the columns, and shows what separates them.
std::vector<Well> read_table_of_wells(const std::string &path, const Scope &scope)
{
  std::istringstream lines(read_text_file(path, wells_entry));
  std::vector<std::string> columns;
  char separator = ',';
  std::vector<Well> wells;
  unsigned number = 1;
  for (std::string line; std::getline(lines, line); ++number)
    try
    {
      if (line.find_first_not_of(" \t,;") == std::string::npos || trim(line).rfind('#', 0) == 0)
        continue;
      if (!columns.empty())
      {
        wells.push_back(read_row(columns, csv_fields(line, separator), scope));
        continue;
      }
      separator = line[std::min(line.find_first_of(",;\t"), line.size() - 1)];
      columns = csv_fields(to_lower(line), separator);
    }
    catch (const InputError &error)
    {
      throw InputError("Line " + std::to_string(number) + " of \"" + path + "\": " + error.what());
    }
  require(!wells.empty(), wells_entry + ": the file " + in_quotes(path) + " has no well.");
  return wells;
}
} // namespace

std::vector<Well> read_wells(const std::string &text, const Scope &scope)
{
  std::vector<Well> wells;
  if (const std::optional<std::string> path = named_file(text))
    wells = read_table_of_wells(*path, scope);
  else if (to_lower(trim(text)) == "deck")
    for (const DeckWell &given : scope.domain.wells)
      wells
          .emplace_back(Well{given.name, scope.schedule(exact_text(given.value), wells_entry),
                             given.has_head})
          .of_deck = given;
  else
    for (const std::string &item : split(text, ';'))
      if (!item.empty())
        wells.push_back(read_listed_well(item, scope));
  std::set<std::string> names;
  for (const Well &well : wells)
    require(names.insert(well.name).second,
            wells_entry + " has two wells named " + in_quotes(well.name) + ".");
  return wells;
}

Point<3> inside_bounds(Point<3> p, unsigned n, const Domain &domain, const std::string &subject)
{
  for (unsigned d = 0; d < n; ++d)
  {
    const double given = std::exchange(
        p[d], std::clamp(p[d], domain.lower[d] - domain.margin, domain.upper[d] + domain.margin));
    require(std::abs(given - p[d]) <= 1e-9 * (domain.upper[d] - domain.lower[d]),
            subject + " lies outside the mesh, which spans " +
                to_text(domain.lower, domain.dimension) + " to " +
                to_text(domain.upper, domain.dimension) +
                ". Give coordinates in the mesh's units.");
  }
  return p;
}
} // namespace tessera
