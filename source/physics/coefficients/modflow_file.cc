// MODFLOW's arrays: a control record such as "INTERNAL 10.0 (FREE) -1", and then the values.

#include "tessera/physics/coefficients/field_file.h"
#include "tessera/support/errors.h"
#include "tessera/support/permeability.h"
#include "tessera/support/text.h"

#include <regex>

namespace tessera
{
namespace
{
/// A control record, with the text up to the next one.
struct ArrayBlock
{
  /// In lower case, with single blanks between the words.
  std::string control;
  unsigned line;
  std::string_view values;
};

/// Empty if the file has numbers before any control record.
std::vector<ArrayBlock> find_blocks(std::string_view text)
{
  static const std::regex separators("[ \t,]+");
  static const std::regex control(
      R"(internal( ([-+.0-9(]|factor|iprn).*)?|constant [-+.0-9]\S*( .*)?|external [0-9]+( .*)?|open/close .*)");
  std::vector<ArrayBlock> blocks;
  for (unsigned line = 1; !text.empty(); ++line)
  {
    const std::string_view row = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(row.size() + 1, text.size()));
    const std::size_t first = std::min(row.find_first_not_of(" \t"), row.size());
    if (row.find_first_of("+-.0123456789", first) == first)
    {
      if (blocks.empty())
        break;
      continue;
    }
    const std::string words = to_lower(row.substr(0, std::min<std::size_t>(row.find('#'), 200)));
    const std::string record = trim(std::regex_replace(words, separators, " "));
    if (!std::regex_match(record, control))
      continue;
    if (!blocks.empty())
      blocks.back().values = {blocks.back().values.data(),
                              static_cast<std::size_t>(row.data() - blocks.back().values.data())};
    blocks.push_back({record, line, text});
  }
  return blocks;
}

/// The @p n values of a block, with its factor applied.
NumberTable read_block(const ArrayBlock &block, std::size_t n, const std::string &path)
{
  const std::string place = "Line " + std::to_string(block.line) + " of \"" + path + "\": ";
  const std::vector<std::string> words = split(block.control, ' ');
  require(words[0] == "internal" || words[0] == "constant",
          place + "this MODFLOW array is in another file. Give that file, with the line " +
              "\"INTERNAL FACTOR f\" at its top, where f is the factor of this record.");

  // MODFLOW 6 names the factor. Earlier versions have it as the second word.
  const auto named = std::find(words.begin(), words.end(), "factor");
  const bool has_second = words.size() > 1 && words[1] != "iprn" && words[1][0] != '(';
  const std::string word = named != words.end() ? (named + 1 < words.end() ? named[1] : "")
                                                : (has_second ? words[1] : "1");
  const std::optional<double> number = parse_double(word.substr(0, word.find('(')), true);
  require(number.has_value(), place + in_quotes(word) + " is not a number, as a factor must be.");

  const bool is_constant = words[0] == "constant";
  const std::string ones = std::to_string(n) + "*1 " + std::string(is_constant ? block.values : "");
  NumberTable table(is_constant ? ones : block.values, path, {{n}},
                    block.line + (is_constant ? 0 : 1));
  require(table.values.size() == n,
          place + "this MODFLOW array has " + std::to_string(table.values.size()) +
              " values, but needs " + std::to_string(n) + ". Give one array for each layer or " +
              "one for all, and check Problem/Coefficient/File cells.");
  static const std::regex implied_decimals(R"(\(.*[defg][0-9]+\.0*[1-9])");
  require(is_constant || block.values.find('.') != std::string_view::npos ||
              !std::regex_search(block.control, implied_decimals),
          place + "the format places a decimal point in numbers that have none. Write the " +
              "numbers with their points, or use the format (FREE).");
  // To MODFLOW, the factor 0 means none.
  for (double &value : table.values)
    value *= is_no_data(value) || (*number == 0 && !is_constant) ? 1 : *number;
  return table;
}
} // namespace

std::optional<FieldFile> parse_modflow(const FieldSource &source)
{
  const std::vector<ArrayBlock> blocks = find_blocks(source.text);
  if (blocks.empty())
    return {};
  const FieldGrid grid = source.grid();
  require(blocks.size() == 1 || blocks.size() == grid.cells[2],
          "The file \"" + source.path + "\" has " + std::to_string(blocks.size()) +
              " MODFLOW arrays, but Problem/Coefficient/File cells gives " +
              counted(grid.cells[2], "layer") + ". Keep one array for each layer, or one for all.");
  const std::size_t n = grid.size() / blocks.size();
  NumberTable table = read_block(blocks[0], n, source.path);
  for (std::size_t b = 1; b < blocks.size(); ++b)
  {
    const NumberTable layer = read_block(blocks[b], n, source.path);
    for (const auto &[start, line] : layer.rows)
      table.rows.push_back({b * n + start, line});
    table.values.insert(table.values.end(), layer.values.begin(), layer.values.end());
  }
  FieldFile file = to_field(table, grid, source);
  file.runs_against_y = true;
  file.notes.emplace_back("The coefficient file has MODFLOW's arrays. The factors of their control "
                          "records are applied, and the first row is at the largest y.");
  return file;
}
} // namespace tessera
