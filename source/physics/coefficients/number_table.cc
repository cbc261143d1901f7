#include "tessera/physics/coefficients/number_table.h"

#include "tessera/support/errors.h"
#include "tessera/support/permeability.h"
#include "tessera/support/text.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <utility>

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

/// Cuts @p line only at @p separator, and removes quotes and the empty fields at the end.
std::vector<std::string> cut_columns(std::string_view line, char separator)
{
  std::vector<std::string> fields(1);
  bool quoted = false;
  for (const char c : line)
    if (c == '"')
      quoted = !quoted;
    else if (c == separator && !quoted)
      fields.emplace_back();
    else
      fields.back() += c;
  for (std::string &field : fields)
    field = trim(field);
  while (!fields.empty() && fields.back().empty())
    fields.pop_back();
  return fields;
}

bool is_empty_row(std::string_view line)
{
  return line.find_first_not_of(" \t,;\"-=") == nowhere;
}

std::string_view first_row_of(std::string_view text)
{
  while (!text.empty())
    if (const std::string_view line = take_line(text); !is_empty_row(line))
      return line;
  return {};
}

/// Which columns are wanted, if @p heading names a wanted column in which @p row has a number.
std::optional<std::vector<bool>> find_wanted_columns(std::string_view heading, std::string_view row,
                                                     char separator,
                                                     NumberTable::ColumnFilter *is_wanted)
{
  const std::vector<std::string> names = cut_columns(heading, separator),
                                 fields = cut_columns(row, separator);
  std::vector<bool> wanted(names.size());
  bool has_number = false;
  for (std::size_t i = 0; i < names.size(); ++i)
  {
    wanted[i] = is_wanted(names[i]);
    has_number =
        has_number || (wanted[i] && i < fields.size() && fields[i].find_first_of("0123456789") < 3);
  }
  if (names.size() < 2 || fields.size() > names.size() || !has_number)
    return std::nullopt;
  return wanted;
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

/// Spaces separate the headings only of columns that are themselves separated by spaces.
std::vector<std::string> heading_fields(std::string_view line, std::string_view first_row)
{
  char separator = first_row.find_first_of(",;") == nowhere ? ' ' : ',';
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
  explicit NumberReader(std::string path, bool nan_is_no_data = false)
      : path(std::move(path)), nan_is_no_data(nan_is_no_data)
  {
  }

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
    if (to_lower(field.substr(field[0] == '-' ? 1 : 0)) == "nan")
    {
      if (!nan_is_no_data)
        fail(line, in_quotes(field) + " is not a finite number. Give the cell a value, or write " +
                       "-9999 if it has none and is to leave the mesh.");
      return no_data_mark;
    }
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

  /// Appends the numbers of a row that has nothing but plain ones between blanks, on which large
  /// files spend their time. Appends nothing to @p values for any other row.
  bool read_plain_row(std::string_view row, unsigned line, std::vector<double> &values)
  {
    const std::size_t before = values.size();
    for (const char *c = row.data(), *end = c + row.size(); c != end;)
    {
      if (is_blank(*c))
      {
        ++c;
        continue;
      }
      const auto [next, error] = std::from_chars(c, end, values.emplace_back());
      if (error != std::errc() || !std::isfinite(values.back()) ||
          (next != end && !is_blank(*next)))
      {
        values.resize(before);
        return false;
      }
      c = next;
    }
    if (line_with_point == 0 && row.find('.') != nowhere)
      line_with_point = line;
    return true;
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

  [[noreturn]] void fail(unsigned line, const std::string &cause) const
  {
    throw InputError("Line " + std::to_string(line) + " of \"" + path + "\": " + cause);
  }

private:
  std::string path, first_with_comma;
  bool nan_is_no_data;
  unsigned line_with_point = 0, line_with_comma = 0;
  bool comma_is_decimal = false;
};
} // namespace

void unwrap_table(std::string &text)
{
  for (const char *fence : {"```", "~~~"})
    for (std::size_t at = text.find(fence); at != nowhere; at = text.find(fence, at + 1))
      if (at == 0 || text[at - 1] == '\n')
        for (; at < text.size() && text[at] != '\n'; ++at)
          text[at] = ' ';

  const auto is_border = [&](std::size_t at)
  { return at >= text.size() || std::string_view(",;\t\n").find(text[at]) != nowhere; };
  // The breaks move to the end of their row, so that later lines keep their numbers.
  std::string moved;
  std::size_t n_breaks = 0, n_copied = 0;
  for (std::size_t open = text.find('"'); open != nowhere;)
  {
    std::size_t close = text.find('"', open + 1);
    while (close != nowhere && text[close + 1] == '"')
      close = text.find('"', close + 2);
    const bool is_field = close != nowhere && is_border(open - 1) && is_border(close + 1);
    for (std::size_t at = open + 1; is_field && at < close; ++at)
      if (text[at] == '\n' || (text[at] == '#' && at > open + 1))
        n_breaks += std::exchange(text[at], ' ') == '\n' ? 1 : 0;
    const std::size_t end = is_field ? close : open;
    open = text.find('"', end + 1);
    if (const std::size_t row_end = n_breaks > 0 ? text.find('\n', end) : nowhere; row_end < open)
    {
      moved.append(text, n_copied, row_end - n_copied).append(std::exchange(n_breaks, 0), '\n');
      n_copied = row_end;
    }
  }
  if (n_copied > 0)
    text = std::move(moved.append(text, n_copied));
}

NumberTable::NumberTable(std::string_view text, const std::string &path, const Form &form,
                         unsigned line_number)
{
  ColumnFilter *const is_wanted = form.is_wanted;
  std::vector<std::string_view> heading_lines;
  std::string comment;
  for (std::string_view rest = text; !rest.empty(); text = rest, ++line_number)
  {
    const std::string_view line = take_line(rest);
    if (is_empty_row(line))
    {
      if (const std::string whole = trim(text.substr(0, text.size() - rest.size()));
          whole.find_first_of("#%") == 0 && !is_empty_row(whole.substr(1)))
        comment = trim(whole.substr(std::min(whole.find_first_not_of("#%"), whole.size())));
      continue;
    }
    if (is_wanted == nullptr || !is_heading(line))
      break;
    comment.clear();
    heading_lines.push_back(line);
    for (const char separator : {';', '\t', ','})
      if (const auto wanted = find_wanted_columns(line, first_row_of(rest), separator, is_wanted))
      {
        headings.push_back(cut_columns(line, separator));
        read_columns(rest, line_number + 1, path, separator, *wanted);
        return;
      }
  }
  for (const std::string_view line : heading_lines)
    headings.push_back(heading_fields(line, first_row_of(text)));
  last_comment = heading_fields(comment, first_row_of(text));

  // In "2,5 3,5", the commas are decimal marks if only that gives the right number of values. In
  // "2,5" they could also part columns, which a list may have and a format of one count may not.
  const bool has_blanks = read_freely(text, line_number, path, form, find_separator(text));
  const auto fits = [&](std::size_t n)
  { return std::count(form.counts.begin(), form.counts.end(), n) > 0; };
  if ((has_blanks || form.counts.size() == 1) && !fits(values.size()) &&
      fits(values.size() - doubtful_commas))
    read_freely(text, line_number, path, form, ' ');
}

void NumberTable::read_columns(std::string_view text, unsigned line_number, const std::string &path,
                               char separator, const std::vector<bool> &wanted)
{
  NumberReader reader(path);
  for (; !text.empty(); ++line_number)
  {
    const std::string_view line = take_line(text);
    std::vector<std::string> fields = cut_columns(line, separator);
    if (fields.empty() || (rows.empty() && is_empty_row(line)))
      continue;
    if (fields.size() > wanted.size())
      reader.fail(line_number,
                  "the row has more fields than there are headings. Write decimals with a point.");
    fields.resize(wanted.size());
    rows.push_back({values.size(), line_number});
    for (std::size_t i = 0; i < fields.size(); ++i)
      values.push_back(wanted[i] ? reader.read(fields[i], line_number)
                                 : parse_double(fields[i]).value_or(0));
  }
  decimal_commas = reader.had_decimal_commas();
}

bool NumberTable::read_freely(std::string_view text, unsigned line_number, const std::string &path,
                              const Form &form, char separator)
{
  NumberReader reader(path, form.nan_is_no_data);
  values.clear();
  rows.clear();
  // Typical widths of a number and of a line; growing would copy millions of values.
  values.reserve(text.size() / 6);
  rows.reserve(text.size() / 32);
  bool commas_in_doubt = separator == ',', has_blanks = false;
  std::vector<std::string_view> fields;
  for (; !text.empty(); ++line_number)
  {
    const std::string_view line = take_line(text);
    const std::size_t start = values.size();
    if (!reader.read_plain_row(line, line_number, values))
    {
      cut_fields(line, separator, fields);
      for (const std::string_view field : fields)
      {
        const Repeat repeat(field);
        if (repeat.count > 1 && values.size() + repeat.count > form.counts.back())
          reader.fail(line_number,
                      "the repeat " + in_quotes(field) + " gives more values than the " +
                          std::to_string(form.counts.back()) + " that the grid can take.");
        values.insert(values.end(), repeat.count, reader.read(repeat.value, line_number));
      }
    }
    if (values.size() == start)
      continue;
    rows.push_back({start, line_number});
    if (commas_in_doubt)
    {
      const auto count = count_possible_decimal_commas(line);
      commas_in_doubt = count.has_value();
      doubtful_commas += count.value_or(0);
      has_blanks = has_blanks || (count > 0U && values.size() - start > *count + 1);
    }
  }
  decimal_commas = reader.had_decimal_commas();
  if (!commas_in_doubt || decimal_commas)
    doubtful_commas = 0;
  return has_blanks;
}
} // namespace tessera
