#include "tessera/physics/coefficients/field_file.h"
#include "tessera/physics/coefficients/number_table.h"
#include "tessera/support/errors.h"
#include "tessera/support/text.h"

#include <algorithm>
#include <regex>

namespace tessera
{
namespace
{
/// Where the values along each direction lie in a table: value `start + stride * cell`.
struct Layout
{
  std::array<std::optional<std::size_t>, 3> starts;
  std::size_t stride = 1;
  std::string note, warning;
};

/// The letters and digits of a column's heading, without a unit in brackets.
std::string plain_name(const std::string &heading)
{
  std::string name = to_lower(heading.substr(0, heading.find_first_of("([")));
  name.erase(std::remove_if(name.begin(), name.end(),
                            [](char c) { return (c < 'a' || c > 'z') && (c < '0' || c > '9'); }),
             name.end());
  return name;
}

/// The direction that a column such as "kx" or "PERMZ [mD]" is for; x for a plain "k".
std::optional<unsigned> direction_of(const std::string &name)
{
  for (const std::string stem :
       {"k", "perm", "permeability", "rho", "conductivity", "coefficient", "value"})
    for (const std::string unit : {"", "md"})
    {
      if (name.rfind(stem, 0) != 0)
        continue;
      const std::string rest = name.substr(stem.size());
      for (unsigned d = 0; d < 3; ++d)
        if (rest == unit || rest == "xyz"[d] + unit || rest == std::string(2, "xyz"[d]) + unit)
          return d;
    }
  return std::nullopt;
}

/// A line that gives the grid, a scale or a no-data value, or speaks of logarithms, is no title.
/// The heading of a column that is not used may do so.
void require_plain_titles(const NumberTable &table, const std::string &path)
{
  static const std::regex meaningful(
      R"(\b(ncols|nrows|rows|cols|north|south|east|west|[xy]ll\w+|cellsize|no_?data\w*|missing|)"
      R"(null|scale\w*|factor|multiplier|offset)[ :=]+-?[.0-9]|\bdsaa\b|)"
      R"((\b|_)(ln|log|log10)([ _(]*(of )?(k[xyz]?\b|perm|cond|hydr)|\(|$))");
  for (const std::vector<std::string> &fields : table.headings)
  {
    const bool names_columns =
        fields.size() > 1 && !table.rows.empty() && fields.size() == table.row_size(0);
    const auto is_used = [](const std::string &name) { return direction_of(plain_name(name)); };
    std::vector<std::string> words;
    std::copy_if(fields.begin(), fields.end(), std::back_inserter(words), is_used);
    const std::string line = join(names_columns && !words.empty() ? words : fields, " ");
    require(!std::regex_search(to_lower(line.substr(0, 500)), meaningful),
            "The file \"" + path + "\" has the header " + in_quotes(line) +
                ", which may change what its values mean and is not applied. Give the " +
                "coefficients themselves, and remove the line or begin it with #.");
  }
}

std::vector<std::size_t> possible_counts(const FieldGrid &grid, unsigned dimension)
{
  return {grid.size(), dimension * grid.size(), 3 * grid.size()};
}

class LayoutFinder
{
public:
  LayoutFinder(const NumberTable &table, const FieldGrid &grid, unsigned dimension,
               const std::string &path)
      : table(table), grid(grid), dimension(dimension), subject("The file \"" + path + "\"")
  {
  }

  Layout find() const
  {
    const std::size_t total = table.values.size(), n = grid.size();
    const std::size_t width = common_row_size();
    const bool row_for_each_cell = width > 1 && table.rows.size() == n;
    const auto names = column_names(width);
    if (names && row_for_each_cell)
      return named_columns(*names);
    if (names || !is_possible(total))
      refuse_count(names.has_value());
    if (table.doubtful_commas > 0 && is_possible(total - table.doubtful_commas))
      throw InputError(subject + " can be read with its commas as decimal marks or as separators." +
                       " Write decimals with a point, or head the columns \"kx,ky\".");

    const std::size_t per_cell = total / n;
    const bool by_rows = row_for_each_cell && n > 1;
    if (by_rows)
      check_rows_are_cells(width);
    Layout layout;
    layout.warning = by_rows ? doubt_on_comment(width) : doubt_on_shape(width);
    layout.stride = by_rows ? per_cell : 1;
    for (std::size_t d = 0; d < per_cell; ++d)
      layout.starts[d] = by_rows ? d : d * n;
    if (per_cell > 1)
      layout.note = by_rows ? std::string("Each row of the coefficient file is read as kx, ky") +
                                  (per_cell == 3 ? ", kz" : "") + " of one cell."
                            : std::string("The coefficient file is read as all kx, then all ky") +
                                  (per_cell == 3 ? ", then all kz." : ".");
    return layout;
  }

private:
  bool is_possible(std::size_t count) const
  {
    const std::vector<std::size_t> counts = possible_counts(grid, dimension);
    return std::count(counts.begin(), counts.end(), count) > 0;
  }

  /// 0 if the rows differ in length.
  std::size_t common_row_size() const
  {
    for (std::size_t row = 1; row < table.rows.size(); ++row)
      if (table.row_size(row) != table.row_size(0))
        return 0;
    return table.rows.empty() ? 0 : table.row_size(0);
  }

  bool first_column_counts_rows() const
  {
    for (std::size_t row = 0; row < table.rows.size(); ++row)
      if (table.values[table.rows[row].start] != table.values[0] + static_cast<double>(row))
        return false;
    return table.rows.size() > 2 && (table.values[0] == 0 || table.values[0] == 1);
  }

  /// A heading with one field for each column, of which one is a permeability or a position.
  std::optional<std::vector<std::string>> column_names(std::size_t width) const
  {
    const bool numbered = first_column_counts_rows();
    if (width > 1 && table.last_comment.size() == width && is_list_of_columns(table.last_comment))
      return table.last_comment;
    for (auto heading = table.headings.rbegin(); heading != table.headings.rend(); ++heading)
    {
      std::vector<std::string> names = *heading;
      // R numbers the rows in a column that has no heading.
      if (numbered && names.size() + 1 == width)
        names.insert(names.begin(), "row number");
      std::size_t n_known = 0;
      for (const std::string &name : names)
        n_known += direction_of(plain_name(name)) || is_position(plain_name(name)) ? 1 : 0;
      // With fewer rows than cells, one such word may just as well be part of a title.
      if (width > 1 && names.size() == width &&
          n_known >= (table.rows.size() == grid.size() ? 1 : 2))
        return names;
    }
    return std::nullopt;
  }

  static bool is_position(const std::string &name)
  {
    return name == "x" || name == "y" || name == "z" || name == "i" || name == "j";
  }

  /// A comment such as "permeability field" is no heading, so every word must be a usual one.
  static bool is_list_of_columns(const std::vector<std::string> &words)
  {
    static const std::regex usual(
        "poro(sity)?|phi|n|ntg|id|index|cell|row|facies|rock|zone|region|material|depth|actnum|"
        "s[wsy]|sat(uration)?|[xyzij]|k(xy|xz|yz)");
    const auto is_wanted = [](const std::string &word) { return direction_of(plain_name(word)); };
    const auto is_usual = [&](const std::string &word)
    { return is_wanted(word) || std::regex_match(plain_name(word).substr(0, 20), usual); };
    // "k values" and "permeability k" name one thing twice.
    const auto is_along_x = [&](const std::string &word) { return is_wanted(word) == 0U; };
    return std::count_if(words.begin(), words.end(), is_along_x) == 1 &&
           std::all_of(words.begin(), words.end(), is_usual);
  }

  std::string doubt_on_comment(std::size_t width) const
  {
    if (table.last_comment.size() != width)
      return "";
    return subject + " has the comment " + in_quotes(join(table.last_comment, " ")) +
           " above its columns, which is not taken for their names. If it names them, call the " +
           "permeabilities kx, ky and kz, and remove the # before them.";
  }

  /// NumPy writes an array that is indexed [x, y, z] with the last index along the rows.
  std::string doubt_on_shape(std::size_t width) const
  {
    const auto [nx, ny, nz] = grid.cells;
    if (width < 2 || table.rows.size() < 2 || width == nx || width == nx * ny ||
        (width != ny && width != nz && width != ny * nz))
      return "";
    return subject + " has " + std::to_string(table.rows.size()) + " rows of " +
           std::to_string(width) + " values, but a row of its grid of " + grid.title() +
           " cells has " + std::to_string(nx) + ". The values are read with x fastest. If the " +
           "file's rows are those of the grid, correct Problem/Coefficient/File cells or " +
           "transpose the array.";
  }

  Layout named_columns(const std::vector<std::string> &names) const
  {
    Layout layout;
    layout.stride = names.size();
    std::vector<std::string> unused;
    for (std::size_t column = 0; column < names.size(); ++column)
    {
      const std::string name = plain_name(names[column]);
      const auto direction = direction_of(name);
      if (is_position(name) || name == "actnum" || name == "kxy" || name == "kxz" ||
          name == "kyz" || (direction && layout.starts[*direction]))
        throw InputError(subject + " has a column " + in_quotes(names[column]) + " that is not " +
                         "applied. Keep one column each for kx, ky and kz, and order the rows " +
                         "with x fastest, then y, then layers from the top.");
      if (direction)
        layout.starts[*direction] = column;
      else if (!name.empty())
        unused.push_back(in_quotes(names[column]));
    }
    if (!layout.starts[0])
      throw InputError(subject + " has no column headed kx or k. Rename the one that holds it.");
    if (!unused.empty())
      layout.note = "These columns of the coefficient file are not used: " + join(unused) + ".";
    return layout;
  }

  void check_rows_are_cells(std::size_t width) const
  {
    if (!table.headings.empty() && table.headings.back().size() == width)
      throw InputError(subject + " has the columns " + in_quotes(join(table.headings.back())) +
                       ", whose meaning is not known. Head them kx, ky and kz.");
    if (first_column_counts_rows())
      throw InputError(subject + " has a first column that seems to number the rows. Remove it, or "
                                 "head the columns, as in \"id,kx,ky\".");
    if (width == grid.cells[0])
      throw InputError(
          subject + " has rows of " + std::to_string(width) + " values, which could " +
          "be one cell each or one row of the grid each. Head the columns kx, ky and " +
          "kz, or write one value on each line: all kx, then all ky.");
  }

  /// Where a value may have gone missing.
  std::string oddity() const
  {
    const std::size_t last = table.rows.empty() ? 0 : table.rows.size() - 1;
    for (std::size_t row = 1; row < last; ++row)
      if (table.row_size(row) != table.row_size(0))
        return " Lines " + std::to_string(table.rows[0].line) + " and " +
               std::to_string(table.rows[row].line) + " differ in their numbers of values.";
    if (!table.headings.empty())
      return " The line " + in_quotes(join(table.headings.back(), " ")) +
             " was taken for a heading.";
    return "";
  }

  [[noreturn]] void refuse_count(bool has_named_columns) const
  {
    const std::size_t n = grid.size(), total = table.values.size();
    const std::string need =
        ", but a grid of " + grid.title() + " cells needs " + std::to_string(n);
    const std::string remedy =
        table.doubtful_commas > 0 && is_possible(total - table.doubtful_commas)
            ? " Its commas were read as separators; write decimals with a point."
            : " Check Problem/Coefficient/File cells, and that the file is complete.";
    if (has_named_columns)
      throw InputError(subject + " has " + std::to_string(table.rows.size()) + " rows of values" +
                       need + "." + remedy);
    throw InputError(subject + " has " + std::to_string(total) + " values" + need +
                     (dimension == 2 ? ", " + std::to_string(2 * n) + " (kx, ky)" : "") + " or " +
                     std::to_string(3 * n) + " (kx, ky, kz)." + oddity() + remedy);
  }

  const NumberTable &table;
  const FieldGrid &grid;
  unsigned dimension;
  std::string subject;
};

CellProperty extract(const NumberTable &table, const FieldGrid &grid, std::size_t start,
                     std::size_t stride)
{
  CellProperty property;
  property.values.reserve(grid.n_kept());
  property.lines.reserve(grid.n_kept());
  std::size_t row = 0;
  for (std::size_t cell = 0; cell < grid.n_kept(); ++cell)
  {
    const std::size_t index = start + stride * (grid.first_kept() + cell);
    while (row + 1 < table.rows.size() && table.rows[row + 1].start <= index)
      ++row;
    property.values.push_back(table.values[index]);
    property.lines.push_back(table.rows[row].line);
  }
  return property;
}
} // namespace

FieldFile parse_value_list(const FieldSource &source)
{
  const FieldGrid grid = source.grid();
  const NumberTable::Form form{possible_counts(grid, source.dimension),
                               [](const std::string &heading)
                               { return direction_of(plain_name(heading)).has_value(); }};
  return to_field({source.text, source.path, form}, grid, source);
}

FieldFile to_field(const NumberTable &table, const FieldGrid &grid, const FieldSource &source)
{
  require_plain_titles(table, source.path);
  const Layout layout = LayoutFinder(table, grid, source.dimension, source.path).find();
  const bool isotropic = !layout.starts[1] && !layout.starts[2];
  FieldFile file(grid);
  for (unsigned d = 0; d < 3; ++d)
    if (layout.starts[d])
    {
      file.permeability[d] = extract(table, grid, *layout.starts[d], layout.stride);
      file.permeability[d].name = isotropic ? "k" : std::string("k") + "xyz"[d];
    }
  if (!layout.note.empty())
    file.notes.push_back(layout.note);
  if (!layout.warning.empty())
    file.warnings.push_back(layout.warning);
  if (table.decimal_commas)
    file.notes.emplace_back("Commas in the coefficient file are read as decimal marks.");
  return file;
}
} // namespace tessera
