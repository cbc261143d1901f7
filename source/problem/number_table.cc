#include "problem/number_table.h"

#include "base/errors.h"
#include "base/text.h"

#include <algorithm>

namespace tessera
{
namespace
{
constexpr auto nowhere = std::string_view::npos;

bool is_blank(char c)
{
  return static_cast<unsigned char>(c) <= ' ';
}
bool is_digit(char c)
{
  return c >= '0' && c <= '9';
}

/// Removes the first line from @p text and returns it without its comment.
std::string_view take_line(std::string_view &text)
{
  const std::size_t end = std::min(text.find('\n'), text.size());
  std::string_view line = text.substr(0, end);
  text.remove_prefix(std::min(end + 1, text.size()));
  const std::string_view start = line.substr(std::min(line.find_first_not_of(" \t"), end), 2);
  if (start == "--" || start == "//" || start.substr(0, 1) == "%")
    return {};
  // A spreadsheet's error, such as #N/A or #DIV/0!, is not a comment.
  const std::size_t hash = line.find('#');
  for (const std::string_view error : {"#N/A", "#DIV/", "#VALUE!", "#REF!", "#NUM!", "#NAME?"})
    if (hash != nowhere && line.substr(hash, error.size()) == error)
      return line;
  return line.substr(0, hash);
}

/// Cuts @p line at white space and at @p separator, and removes quotes. Two separators in a row
/// give an empty field, except at the ends of the line.
void cut_fields(std::string_view line, char separator, std::vector<std::string_view> &fields)
{
  fields.clear();
  unsigned separators = 0;
  for (std::size_t i = 0; i < line.size();)
  {
    if (line[i] == separator || is_blank(line[i]))
    {
      separators += line[i++] == separator ? 1 : 0;
      continue;
    }
    const bool quoted = line[i] == '"';
    const std::size_t start = quoted ? i + 1 : i;
    i = quoted ? std::min(line.find('"', start), line.size()) : i;
    while (!quoted && i < line.size() && line[i] != separator && !is_blank(line[i]))
      ++i;
    if (i > start)
    {
      if (separators > 1 && !fields.empty())
        fields.emplace_back();
      fields.push_back(line.substr(start, i - start));
      separators = 0;
    }
    i += quoted ? 1 : 0;
  }
}

/// Whether at least half of the line's fields are words.
bool is_heading(std::string_view line)
{
  std::string spaced = to_lower(line);
  std::replace_if(
      spaced.begin(), spaced.end(), [](char c) { return c == ',' || c == ';' || c == '"'; }, ' ');
  std::vector<std::string_view> fields;
  cut_fields(spaced, ',', fields);
  const auto is_word = [](std::string_view field)
  {
    return std::string_view("0123456789+-.#").find(field[0]) == nowhere && field != "nan" &&
           field != "inf" && !parse_double(field);
  };
  const std::size_t n_words = std::count_if(fields.begin(), fields.end(), is_word);
  return n_words > 0 && 2 * n_words >= fields.size();
}

std::vector<std::string> heading_fields(std::string_view line)
{
  char separator = ' ';
  for (const char other : {',', '\t', ';'})
    if (split(line, other).size() > 1)
      separator = other;
  std::vector<std::string> fields;
  for (std::string &field : split(line, separator))
    if (field.find_first_not_of('"') != nowhere &&
        (separator != ' ' || (field[0] != '(' && field[0] != '[')))
      fields.push_back(std::move(field));
  return fields;
}

/// Commas separate fields unless semicolons do, or tabs stand between numbers with commas.
char find_separator(std::string_view text)
{
  bool has_comma = false, has_tab = false;
  constexpr unsigned n_lines = 1000;
  for (unsigned i = 0; i < n_lines && !text.empty(); ++i)
  {
    const std::string line = trim(take_line(text));
    if (line.find(';') != nowhere)
      return ';';
    has_comma = has_comma || line.find(",\t") != nowhere || line.find(", ") != nowhere;
    has_tab = has_tab || (line.find('\t') != nowhere && line.find(',') != nowhere);
  }
  return has_tab && !has_comma ? '\t' : ',';
}

/// Whether the comma of @p field could stand between thousands, as in 12,500.
bool may_group_thousands(std::string_view field)
{
  const std::size_t comma = field.find(',');
  return comma >= 1 && comma <= 3 && field[0] != '0' && field.size() == comma + 4 &&
         std::all_of(field.begin() + comma + 1, field.end(), is_digit);
}

/// The number of commas in @p line if each could be the decimal mark of a number.
std::optional<std::size_t> count_possible_decimal_commas(std::string_view line)
{
  std::size_t count = 0;
  bool word_has_comma = false;
  for (std::size_t i = 0; i < line.size(); ++i)
    if (is_blank(line[i]))
      word_has_comma = false;
    else if (line[i] == '.')
      return std::nullopt;
    else if (line[i] == ',')
    {
      if (word_has_comma || i == 0 || i + 1 == line.size() || !is_digit(line[i - 1]) ||
          !is_digit(line[i + 1]))
        return std::nullopt;
      word_has_comma = true;
      ++count;
    }
  return count;
}

/// Reads numbers with either decimal mark, and checks that a file keeps to one.
class NumberReader
{
public:
  explicit NumberReader(std::string path) : path(std::move(path)) {}

  double read(std::string_view field, unsigned line)
  {
    if (const auto value = parse_double(field, true))
    {
      if (line_with_point == 0 && field.find('.') != nowhere)
        line_with_point = line;
      return *value;
    }
    if (field.empty())
      fail(line, "a field is empty. Give every cell a value.");
    std::string with_point(field);
    std::replace(with_point.begin(), with_point.end(), ',', '.');
    const auto value = parse_double(with_point, true);
    if (!value)
      fail(line, in_quotes(field) + " is not a finite number. Write numbers without units or " +
                     "thousands separators, and begin a comment with #.");
    if (line_with_comma == 0)
    {
      line_with_comma = line;
      first_with_comma = field;
    }
    comma_is_decimal = comma_is_decimal || !may_group_thousands(field);
    return *value;
  }

  /// To be called after the last number.
  bool had_decimal_commas() const
  {
    if (line_with_comma > 0 && (line_with_point > 0 || !comma_is_decimal))
      fail(line_with_comma, "the comma in " + in_quotes(first_with_comma) + " could be a decimal " +
                                "mark or a separator. Write all numbers with a decimal point and " +
                                "without thousands separators.");
    return line_with_comma > 0;
  }

private:
  [[noreturn]] void fail(unsigned line, const std::string &cause) const
  {
    throw InputError("Line " + std::to_string(line) + " of \"" + path + "\": " + cause);
  }

  std::string path, first_with_comma;
  unsigned line_with_point = 0, line_with_comma = 0;
  bool comma_is_decimal = false;
};
} // namespace

NumberTable::NumberTable(std::string_view text, const std::string &path)
{
  unsigned line_number = 1;
  for (std::string_view rest = text; !rest.empty(); text = rest, ++line_number)
  {
    const std::string_view line = take_line(rest);
    if (is_heading(line))
      headings.push_back(heading_fields(line));
    else if (line.find_first_not_of(" \t,;\"-=") != nowhere)
      break;
  }

  const char separator = find_separator(text);
  NumberReader reader(path);
  bool commas_in_doubt = separator == ',';
  std::vector<std::string_view> fields;
  for (; !text.empty(); ++line_number)
  {
    const std::string_view line = take_line(text);
    cut_fields(line, separator, fields);
    if (fields.empty())
      continue;
    rows.push_back({values.size(), line_number});
    for (const std::string_view field : fields)
      values.push_back(reader.read(field, line_number));
    if (commas_in_doubt)
    {
      const auto count = count_possible_decimal_commas(line);
      commas_in_doubt = count.has_value();
      doubtful_commas += count.value_or(0);
    }
  }
  decimal_commas = reader.had_decimal_commas();
  if (!commas_in_doubt || decimal_commas)
    doubtful_commas = 0;
}
} // namespace tessera
