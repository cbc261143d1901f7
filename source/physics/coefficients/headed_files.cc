// Formats whose header describes the grid: ESRI's ASCII raster, and GSLIB's.

#include "tessera/physics/coefficients/field_file.h"
#include "tessera/support/errors.h"
#include "tessera/support/permeability.h"
#include "tessera/support/text.h"

#include <cmath>
#include <map>
#include <regex>

namespace tessera
{
namespace
{
/// Reads a header line by line.
struct Header
{
  /// The words of the next line that has any.
  std::vector<std::string> next()
  {
    std::vector<std::string> words;
    while (words.empty() && !rest.empty())
    {
      const std::size_t end = std::min(rest.find('\n'), rest.size());
      std::string text(rest.substr(0, std::min<std::size_t>(end, 500)));
      rest.remove_prefix(std::min(end + 1, rest.size()));
      ++line;
      std::replace_if(
          text.begin(), text.end(),
          [](char c) { return std::string_view("\t;=\"()").find(c) != std::string::npos; }, ' ');
      for (const std::string &word : split(text, ' '))
        if (word.find_first_not_of(',') < word.size())
          words.push_back(word);
    }
    return words;
  }

  [[noreturn]] void fail(const std::string &cause) const
  {
    throw InputError("Line " + std::to_string(line) + " of \"" + source.path + "\": " + cause);
  }

  std::size_t count(const std::string &word) const
  {
    const double value = parse_double(word).value_or(0);
    if (value < 1 || value > 2e9 || value != std::floor(value))
      fail(in_quotes(word) + " is not a count of cells.");
    return static_cast<std::size_t>(value);
  }

  /// The numbers after the header.
  NumberTable table(const NumberTable::Form &form) const
  {
    return {rest, source.path, form, line + 1};
  }

  const FieldSource &source;
  std::string_view rest = source.text;
  unsigned line = 0;
};

/// Names a GSLIB file's grid as "20 x 10 x 1" or "nx=20 ny=10 nz=1".
std::optional<FieldGrid::Counts> grid_in_title(const std::string &title, const Header &header)
{
  static const std::regex forms(
      R"(\b(\d+) ?x ?(\d+) ?x ?(\d+)\b|\bnx:? (\d+),? ny:? (\d+)(?:,? nz:? (\d+))?)");
  std::smatch match;
  if (!std::regex_search(title, match, forms))
    return {};
  FieldGrid::Counts counts{1, 1, 1};
  for (unsigned i = 1; i <= 6; ++i)
    if (match[i].matched)
      counts[(i - 1) % 3] = header.count(match[i]);
  return counts;
}
} // namespace

std::optional<FieldFile> parse_raster(const FieldSource &source)
{
  static const std::regex keys("n(cols|rows)|[xy]ll(corner|center)|cellsize|d[xy]|nodata(_value)?");
  Header header{source};
  std::map<std::string, std::string> entries;
  for (Header ahead = header;; header.rest = ahead.rest, header.line = ahead.line)
  {
    const std::vector<std::string> words = ahead.next();
    if (!words.empty() && words[0][0] == '#')
      continue;
    if (words.size() != 2 || !std::regex_match(to_lower(words[0]), keys))
      break;
    if (!entries.emplace(to_lower(words[0]), words[1]).second)
      ahead.fail(words[0] + " appears a second time. Keep only one.");
  }
  if (entries.count("ncols") + entries.count("nrows") < 2)
    return {};

  const auto number = [&](const std::string &key) -> std::optional<double>
  {
    if (entries.count(key) == 0)
      return {};
    std::string word = entries[key];
    std::replace(word.begin(), word.end(), ',', '.');
    if (!parse_double(word))
      header.fail("the raster's " + key + " cannot be " + in_quotes(entries[key]) + ".");
    return parse_double(word);
  };
  const std::string key = entries.count("nodata") > 0 ? "nodata" : "nodata_value";
  if (entries.count(key) > 0 && to_lower(entries[key]).find("nan") <= 1)
    entries.erase(key);
  const FieldGrid grid =
      source.grid({{header.count(entries["ncols"]), header.count(entries["nrows"]), 1}});
  // GDAL writes nan for a cell with no data, whatever the header says.
  const NumberTable table = header.table({{grid.size()}, nullptr, true});
  require(table.values.size() == grid.size(),
          "The raster \"" + source.path + "\" has " + std::to_string(table.values.size()) +
              " values, but its header states " + grid.title() + ". Check that it is complete.");
  FieldFile file = to_field(table, grid, source);
  file.runs_against_y = true;
  file.spacing = {number("dx").value_or(number("cellsize").value_or(0)),
                  number("dy").value_or(number("cellsize").value_or(0)), 0};
  std::vector<double> &field = file.permeability[0].values;
  std::replace(field.begin(), field.end(), number(key).value_or(no_data_mark), no_data_mark);
  file.notes.emplace_back(
      "The coefficient file is an ESRI raster. Its first row is at the largest y.");
  return file;
}

/// A title; the number of variables, perhaps with the grid's counts, origin and spacing; a line for
/// each variable's name; and a row for each cell.
std::optional<FieldFile> parse_gslib(const FieldSource &source)
{
  Header header{source};
  std::vector<std::string> title = header.next();
  const auto starts_text = [](const std::vector<std::string> &words)
  { return !words.empty() && words[0].find_first_of("#%+-.,0123456789") != 0; };
  // The title may be blank, or follow comments.
  Header ahead = header;
  std::vector<std::string> sizes = ahead.next();
  while (!sizes.empty() && title[0][0] == '#' && !parse_integer(sizes[0]))
    title = std::exchange(sizes, ahead.next());
  if (starts_text(sizes) && title.size() == 1 && parse_integer(title[0]))
    sizes = std::exchange(title, {});
  else
    std::tie(header.rest, header.line) = std::tie(ahead.rest, ahead.line);
  const std::int64_t n_variables = sizes.empty() ? 0 : parse_integer(sizes[0]).value_or(0);
  std::vector<std::string> names;
  while (static_cast<std::int64_t>(names.size()) < std::min<std::int64_t>(n_variables, 1000))
    if (const std::vector<std::string> words = header.next(); starts_text(words))
      names.push_back(join(words, " "));
    else
      return {};
  // A list with one bad value is no GSLIB file.
  static const std::regex bad_value("nan|inf|n/?a|null");
  if (names.empty() || std::regex_match(to_lower(names[0]), bad_value))
    return {};

  const auto is_number = [](const std::string &word) { return parse_double(word).has_value(); };
  sizes.erase(std::find_if_not(sizes.begin(), sizes.end(), is_number), sizes.end());
  std::optional<FieldGrid::Counts> counts = grid_in_title(to_lower(join(title, " ")), header);
  if (sizes.size() >= 4)
    counts = {header.count(sizes[1]), header.count(sizes[2]), header.count(sizes[3])};
  const FieldGrid grid = source.grid(counts);
  NumberTable table = header.table({{names.size() * grid.size()}});
  require(table.values.size() == names.size() * grid.size(),
          "The GSLIB file \"" + source.path + "\" has " + std::to_string(table.values.size()) +
              " values, but " + counted(names.size(), "variable") + " on " + grid.title() +
              " cells need " + std::to_string(names.size() * grid.size()) +
              ". Keep one realization, and check that the file is complete.");
  table.headings = {title, names};
  FieldFile file = to_field(table, grid, source);
  file.runs_against_z = false;
  for (unsigned d = 0; d < 3 && sizes.size() >= 10; ++d)
    file.spacing[d] = *parse_double(sizes[7 + d]);
  file.notes.emplace_back(
      "The coefficient file is in GSLIB's format. Its first layer is the lowest.");
  return file;
}
} // namespace tessera
