#include "tessera/problem/coefficients/field_file.h"
#include "tessera/support/errors.h"
#include "tessera/support/text.h"

#include <algorithm>
#include <functional>
#include <map>

namespace tessera
{
namespace
{
/// What a keyword means for a field that is stretched over the mesh.
enum class Role
{
  /// PERMX, PERMY, PERMZ and ACTNUM.
  property,
  dimensions,
  /// Cell sizes and depths, which must be uniform.
  spacing,
  /// Factors on the flow, which must be 1.
  multiplier,
  orientation,
  /// A record up to a slash that has no bearing on the flow.
  skipped,
  /// A keyword without a record.
  flag,
  /// A line of free text follows.
  title,
  end,
  /// Changes the result in a way that is not applied.
  refused
};

const std::map<std::string, Role> &keyword_roles()
{
  static const std::map<std::string, Role> roles = []
  {
    std::map<std::string, Role> result;
    for (const auto &[role, names] :
         {std::pair{Role::property, "PERMX PERMY PERMZ ACTNUM"},
          std::pair{Role::dimensions, "SPECGRID DIMENS"},
          std::pair{Role::spacing, "DX DY DZ DXV DYV DZV TOPS"},
          std::pair{Role::multiplier, "NTG MULTX MULTY MULTZ MULTX- MULTY- MULTZ-"},
          std::pair{Role::orientation, "GDORIENT"},
          std::pair{Role::skipped,
                    "PORO SATNUM FIPNUM PVTNUM EQLNUM IMBNUM ROCKNUM FLUXNUM MULTNUM "
                    "FACIES SWAT SGAS SOIL SWATINIT PRESSURE MAPUNITS MAPAXES "
                    "GRIDUNIT GRIDFILE RPTGRID START"},
          std::pair{Role::flag, "ECHO NOECHO RUNSPEC GRID EDIT PROPS REGIONS INIT METRIC FIELD LAB "
                                "NEWTRAN OLDTRAN NOGGF OIL WATER GAS UNIFOUT ENDBOX"},
          std::pair{Role::title, "TITLE"}, std::pair{Role::end, "END ENDINC"},
          std::pair{
              Role::refused,
              "ADD ADDREG BOX CARFIN COORD COPY COPYBOX COPYREG EQUALREG EQUALS FAULTS GDFILE "
              "IMPORT INCLUDE MAXVALUE MINPV MINVALUE MULTFLT MULTIPLY MULTIREG MULTREGT NNC "
              "OPERATE PERMXY PERMYZ PERMZX PINCH RADIAL TRANX TRANY TRANZ ZCORN"}})
      for (const std::string &name : split(names, ' '))
        result[name] = role;
    return result;
  }();
  return roles;
}

bool is_letter(char c)
{
  return (c >= 'A' && c <= 'Z') || (c >= 'a' && c <= 'z');
}

std::string to_upper(std::string_view word)
{
  std::string result(word);
  for (char &c : result)
    if (c >= 'a' && c <= 'z')
      c = static_cast<char>(c - 'a' + 'A');
  return result;
}

/// Cuts a text into words and slashes, and drops comments.
class Scanner
{
public:
  explicit Scanner(std::string_view text) : text(text) {}

  /// Empty at the end of the text.
  std::string_view next()
  {
    while (position < text.size())
      if (at_comment())
        skip_line();
      else if (const std::size_t width = separator_width(); width > 0)
      {
        current_line += text[position] == '\n' ? 1 : 0;
        position += width;
      }
      else
        return take_word();
    return {};
  }

  /// Moves to the end of the line.
  void skip_line() { position = std::min(text.find('\n', position), text.size()); }

  unsigned line() const { return current_line; }

private:
  bool at_comment() const
  {
    return text[position] == '#' || (text[position] == '-' && text.substr(position, 2) == "--");
  }

  std::size_t separator_width() const
  {
    const auto c = static_cast<unsigned char>(text[position]);
    if (c <= ' ' || c == ',')
      return 1;
    return c == 0xC2 && text.substr(position, 2) == "\xC2\xA0" ? 2 : 0;
  }

  std::string_view take_word()
  {
    const std::size_t start = position++;
    while (text[start] != '/' && position < text.size() && text[position] != '/' &&
           separator_width() == 0 && !at_comment())
      ++position;
    return text.substr(start, position - start);
  }

  std::string_view text;
  std::size_t position = 0;
  unsigned current_line = 1;
};

class EclipseParser
{
public:
  EclipseParser(std::string_view text, std::string path, std::string layers)
      : scanner(text), path(std::move(path)), layers(std::move(layers))
  {
  }

  FieldFile parse(const std::optional<FieldGrid::Counts> &cells)
  {
    if (cells)
      grid.emplace(*cells, layers);
    for (std::string_view word = scanner.next(); !word.empty(); word = scanner.next())
      if (word == "/")
        skip_remark();
      else if (!read_keyword(word))
        break;
    if (properties.count("PERMX") == 0)
      throw InputError("The Eclipse file \"" + path + "\" has no PERMX. Give the file that does.");

    FieldFile file{*grid,
                   {std::move(properties["PERMX"]), std::move(properties["PERMY"]),
                    std::move(properties["PERMZ"])},
                   std::move(properties["ACTNUM"]),
                   {}};
    if (!unused.empty())
      file.notes.push_back("These keywords of the coefficient file are not used: " + join(unused) +
                           ". The mesh gives the field its size.");
    return file;
  }

private:
  [[noreturn]] void fail(unsigned line, const std::string &cause) const
  {
    throw InputError("Line " + std::to_string(line) + " of \"" + path + "\": " + cause);
  }

  /// False at the end of the data.
  bool read_keyword(std::string_view word)
  {
    keyword = to_upper(word);
    keyword_line = scanner.line();
    const auto known = keyword_roles().find(keyword);
    if (known == keyword_roles().end())
      refuse_unknown(word);
    switch (known->second)
    {
    case Role::property:
      read_property();
      break;
    case Role::dimensions:
      read_dimensions();
      break;
    case Role::spacing:
      read_spacing();
      break;
    case Role::multiplier:
      read_numbers(
          [this](std::size_t /*start*/, std::size_t /*count*/, double value)
          {
            if (value != 1)
              fail(scanner.line(), keyword + " would change the result and is not applied. " +
                                       "Multiply it into the permeabilities and remove it.");
          });
      break;
    case Role::orientation:
      if (to_upper(join(read_words(), " ")).rfind("INC INC INC DOWN", 0) != 0)
        fail(keyword_line, "GDORIENT changes the order of the cells and is not applied. Export "
                           "the grid as INC INC INC DOWN.");
      break;
    case Role::skipped:
      read_record([](std::string_view /*word*/) {});
      unused.push_back(keyword);
      break;
    case Role::flag:
      break;
    case Role::title:
      scanner.next();
      scanner.skip_line();
      break;
    case Role::end:
      return false;
    case Role::refused:
      fail(keyword_line, keyword + " would change the result and is not applied. Export PERMX, " +
                             "PERMY, PERMZ and ACTNUM with their final values on a uniform " +
                             "Cartesian grid, in one file.");
    }
    return true;
  }

  [[noreturn]] void refuse_unknown(std::string_view word) const
  {
    if (!is_letter(word[0]))
      fail(keyword_line, in_quotes(word) + " stands where a keyword should. Remove the slash " +
                             "before it if the values go on, or begin a comment with --.");
    fail(keyword_line, "the keyword " + in_quotes(word) + " is not known, and may change the " +
                           "result." +
                           did_you_mean(keyword, {"PERMX", "PERMY", "PERMZ", "ACTNUM"}) +
                           " Remove it with its data, or begin a comment with --.");
  }

  /// What follows a slash on its line is a remark, unless it is a keyword with its data.
  void skip_remark()
  {
    Scanner ahead = scanner;
    const std::string first = to_upper(ahead.next());
    if (ahead.line() == scanner.line() && keyword_roles().count(first) > 0)
    {
      const std::string_view second = ahead.next();
      if (!second.empty() && (second[0] == '.' || (second[0] >= '0' && second[0] <= '9')))
        return;
    }
    scanner.skip_line();
  }

  void read_record(const std::function<void(std::string_view)> &take)
  {
    for (std::string_view word = scanner.next(); word != "/"; word = scanner.next())
    {
      if (word.empty())
        fail(keyword_line,
             keyword + " has no closing slash. Add it, unless the file is cut short.");
      if (is_letter(word[0]) && is_keyword_with_data(to_upper(word)))
        fail(keyword_line, keyword + " has no closing slash before " + to_upper(word) +
                               " on line " + std::to_string(scanner.line()) + ". Add it.");
      take(word);
    }
    skip_remark();
  }

  bool is_keyword_with_data(const std::string &word) const
  {
    const auto known = keyword_roles().find(word);
    // RPTGRID lists other keywords.
    return keyword != "RPTGRID" && known != keyword_roles().end() && known->second != Role::flag;
  }

  std::vector<std::string> read_words()
  {
    std::vector<std::string> words;
    read_record([&words](std::string_view word) { words.emplace_back(word); });
    return words;
  }

  /// Passes each run of equal values to @p take as (start, count, value), and returns their number.
  std::size_t read_numbers(const std::function<void(std::size_t, std::size_t, double)> &take)
  {
    std::size_t total = 0;
    read_record(
        [&](std::string_view word)
        {
          const std::size_t star = word.find('*');
          const bool repeated = star != std::string_view::npos;
          const std::int64_t count = repeated ? parse_integer(word.substr(0, star)).value_or(0) : 1;
          const auto value = parse_double(repeated ? word.substr(star + 1) : word, true);
          if (!value || count < 1 || count > (std::int64_t(1) << 32))
            fail(scanner.line(), in_quotes(word) + " in " + keyword +
                                     " is not a finite number or a repeat such as 20*1.5.");
          take(total, count, *value);
          total += count;
        });
    return total;
  }

  const FieldGrid &known_grid() const
  {
    if (!grid)
      fail(keyword_line, "the grid of " + keyword + " is not known. Set Problem/Coefficient/File " +
                             "cells, or put SPECGRID or DIMENS before it.");
    return *grid;
  }

  void read_property()
  {
    const std::size_t first = known_grid().first_kept(), last = first + grid->n_kept();
    if (properties.count(keyword) > 0)
      fail(keyword_line, keyword + " appears a second time. Keep only one.");
    CellProperty &property = properties[keyword];
    property.name = keyword;
    const bool is_flag = keyword == "ACTNUM";
    const std::size_t total = read_numbers(
        [&](std::size_t start, std::size_t count, double value)
        {
          if (is_flag && value != 0 && value != 1)
            fail(scanner.line(), "ACTNUM is " + to_text(value) + " here. It must be 0 or 1.");
          const std::size_t size = std::clamp(start + count, first, last) - first;
          property.values.resize(size, value);
          property.lines.resize(size, scanner.line());
        });
    if (total != grid->size())
      fail(keyword_line, keyword + " has " + std::to_string(total) + " values, but a grid of " +
                             grid->title() + " cells needs " + std::to_string(grid->size()) +
                             ". Check Problem/Coefficient/File cells, and that decimals have a " +
                             "point.");
  }

  void read_dimensions()
  {
    const std::vector<std::string> words = read_words();
    FieldGrid::Counts cells{};
    for (unsigned d = 0; d < 3; ++d)
    {
      const std::int64_t count = d < words.size() ? parse_integer(words[d]).value_or(0) : 0;
      if (count < 1)
        fail(keyword_line, keyword + " must begin with three positive counts of cells.");
      cells[d] = count;
    }
    if (words.size() > 3 && to_upper(words.back()).find('T') != std::string::npos)
      fail(keyword_line, keyword + " declares a radial grid. Only Cartesian grids are read.");
    if (grid && grid->cells != cells)
      fail(keyword_line, keyword + " gives " + join({words[0], words[1], words[2]}, " x ") +
                             " cells and not " + grid->title() +
                             ". Correct Problem/Coefficient/File cells, or leave it empty.");
    grid.emplace(cells, layers);
  }

  void read_spacing()
  {
    // Below the first layer, TOPS follows from DZ.
    const std::size_t n_compared =
        keyword == "TOPS" ? known_grid().cells[0] * known_grid().cells[1] : SIZE_MAX;
    double first = 0;
    read_numbers(
        [&](std::size_t start, std::size_t /*count*/, double value)
        {
          if (start == 0)
            first = value;
          if (start < n_compared && std::abs(value - first) > 1e-6 * std::abs(first))
            fail(scanner.line(), keyword + " varies, which would change the result and is not " +
                                     "applied. Resample the field on a uniform Cartesian grid.");
        });
    unused.push_back(keyword);
  }

  Scanner scanner;
  std::string path, layers;
  std::optional<FieldGrid> grid;
  std::string keyword;
  unsigned keyword_line = 0;
  std::map<std::string, CellProperty> properties;
  std::vector<std::string> unused;
};
} // namespace

bool is_eclipse_text(std::string_view text, const std::string &path)
{
  const bool named_as_table = to_lower(path).find(".csv", path.rfind('/') + 1) != std::string::npos;
  Scanner scanner(text);
  // Keywords come before any value, so the first lines decide.
  constexpr unsigned n_words = 1000;
  for (unsigned i = 0; i < n_words; ++i)
  {
    const std::string_view word = scanner.next();
    const unsigned line = scanner.line();
    const auto known = keyword_roles().find(to_upper(word));
    if (known != keyword_roles().end() && known->second != Role::flag)
    {
      // A table's heading may be a keyword too, but no slash ends a table.
      Scanner ahead = scanner;
      std::string_view next = ahead.next();
      const bool in_heading = ahead.line() == line && !next.empty() && is_letter(next[0]);
      if (!named_as_table && !in_heading && known->second == Role::property)
        return true;
      while (!next.empty() && (next != "/" || (in_heading && ahead.line() == line)))
        next = ahead.next();
      return !next.empty();
    }
    scanner.skip_line();
  }
  return false;
}

FieldFile parse_eclipse(std::string_view text, const std::string &path,
                        const std::optional<FieldGrid::Counts> &cells, const std::string &layers)
{
  return EclipseParser(text, path, layers).parse(cells);
}
} // namespace tessera
