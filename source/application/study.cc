#include "tessera/application/study.h"

#include "tessera/support/errors.h"
#include "tessera/support/value_syntax.h"

#include <set>

namespace tessera
{
namespace
{
constexpr std::size_t most_cases = 10000;

/// Entries that vary together. Each row has a value for each entry, perhaps still in quotes.
struct Axis
{
  std::vector<const Entry *> entries;
  std::vector<std::vector<std::string>> rows;
};

/// Splits at the separators outside double quotes. The || and && of expressions separate nothing.
std::vector<std::string> split_outside_quotes(const std::string &text, char separator)
{
  std::vector<std::string> parts(1);
  bool quoted = false;
  for (std::size_t i = 0; i < text.size(); ++i)
  {
    quoted = quoted != (text[i] == '"');
    const bool is_doubled =
        separator != ';' && (text[i + 1] == separator || (i > 0 && text[i - 1] == separator));
    if (text[i] == separator && !quoted && !is_doubled)
      parts.emplace_back();
    else
      parts.back() += text[i];
  }
  if (quoted)
    throw InputError("Study/Vary has a double quote that is never closed.");
  std::transform(parts.begin(), parts.end(), parts.begin(), trim);
  return parts;
}

/// Whether the text after a semicolon names an entry, be it misspelt or without its subsection.
/// Otherwise the semicolon is part of a value, as in "ymin: 1; ymax: 0".
bool starts_axis(const std::string &text)
{
  const std::string head = trim(text.substr(0, text.find_first_of(":&=")));
  const bool has_section = head.find('/') != std::string::npos;
  const auto is_meant = [&](const Entry &entry)
  {
    return has_section ? head.size() > 6 && closest_match(head, {entry.path})
                       : to_lower(head) == to_lower(entry.name());
  };
  return std::any_of(all_entries().begin(), all_entries().end(), is_meant) ||
         find_entry(head) != nullptr;
}

Axis parse_axis(const std::string &text)
{
  const std::size_t colon = text.find(':');
  if (colon == std::string::npos || trim(text.substr(colon + 1)).empty() || colon == 0)
    throw InputError("Study/Vary needs an entry, a colon and values in " + in_quotes(text) +
                     ". Write it as \"Discretization/Degree: 1 | 2 | 3\".");
  Axis axis;
  for (const std::string &path : split(text.substr(0, colon), '&'))
    axis.entries.push_back(&get_entry(path));
  for (const std::string &row : split_outside_quotes(text.substr(colon + 1), '|'))
  {
    auto values = axis.entries.size() > 1 ? split_outside_quotes(row, '&') : std::vector{row};
    if (values.size() != axis.entries.size())
      throw InputError("Study/Vary varies " + std::to_string(axis.entries.size()) +
                       " entries together, so " + in_quotes(row) +
                       " must have as many values, joined by &.");
    for (std::size_t i = 0; i < values.size(); ++i)
      if (axis.entries[i]->is_input_file &&
          syntax::unquoted(values[i]).find('"') != std::string::npos)
        throw InputError("Study/Vary has a double quote inside the path " + in_quotes(values[i]) +
                         ". Put quotes only around a whole path.");
    axis.rows.push_back(std::move(values));
  }
  return axis;
}

std::vector<Axis> parse_axes(const std::string &text)
{
  std::vector<std::string> texts;
  for (const std::string &part : split_outside_quotes(text, ';'))
    if (part.empty())
      continue;
    else if (texts.empty() || starts_axis(part))
      texts.push_back(part);
    else
      texts.back() += "; " + part;

  std::vector<Axis> axes;
  std::set<const Entry *> seen;
  std::size_t n_cases = 1;
  for (const std::string &axis_text : texts)
  {
    axes.push_back(parse_axis(axis_text));
    for (const Entry *entry : axes.back().entries)
      if (entry->path == "Study/Vary" || entry->path == "Output/Directory")
        throw InputError("Study/Vary cannot vary " + entry->path +
                         ", which holds for the whole study.");
      else if (!seen.insert(entry).second)
        throw InputError("Study/Vary names " + entry->path + " twice. List all its values once.");
    n_cases *= axes.back().rows.size();
    if (n_cases > most_cases)
      throw InputError("Study/Vary asks for more than " + std::to_string(most_cases) +
                       " cases. Split the study.");
  }
  return axes;
}

/// The text of `Study/Vary` with absolute paths.
std::string portable_text(std::vector<Axis> axes, const std::filesystem::path &directory)
{
  std::vector<std::string> texts;
  for (Axis &axis : axes)
  {
    std::vector<std::string> paths, rows;
    for (const Entry *entry : axis.entries)
      paths.push_back(entry->path);
    for (auto &row : axis.rows)
    {
      for (std::size_t i = 0; i < row.size(); ++i)
        if (axis.entries[i]->is_input_file)
          row[i] = '"' + resolve_input_path(row[i], directory) + '"';
        else
          row[i] = with_absolute_path(*axis.entries[i], row[i], directory);
      rows.push_back(join(row, " & "));
    }
    texts.push_back(join(paths, " & ") + ": " + join(rows, " | "));
  }
  return join(texts, "; ");
}

Case make_case(ParameterSet entries, const std::vector<Axis> &axes, std::size_t number,
               const Origin &origin)
{
  std::vector<std::size_t> row(axes.size());
  for (std::size_t a = axes.size(); a-- > 0; number /= axes[a].rows.size())
    row[a] = number % axes[a].rows.size();

  std::vector<VariedEntry> varied;
  for (unsigned a = 0; a < axes.size(); ++a)
    for (std::size_t i = 0; i < axes[a].entries.size(); ++i)
    {
      const std::string value = syntax::unquoted(axes[a].rows[row[a]][i]);
      entries.set(*axes[a].entries[i], value, origin);
      varied.push_back({axes[a].entries[i]->path, value, a});
    }
  Parameters parameters = entries.parameters();
  return {std::move(entries), std::move(parameters), std::move(varied)};
}
} // namespace

Study::Study(const ParameterSet &given) : entries(given)
{
  const Entry &vary = get_entry("Study/Vary");
  const Origin origin = given.origin(vary) != nullptr ? *given.origin(vary) : Origin();
  std::vector<Axis> axes;
  try
  {
    axes = parse_axes(given.value(vary));
  }
  catch (const InputError &error)
  {
    throw InputError(origin.place + ": " + error.what());
  }
  if (!axes.empty())
    entries.set(vary, portable_text(axes, origin.directory), origin);

  std::size_t n_cases = 1;
  for (const Axis &axis : axes)
  {
    n_cases *= axis.rows.size();
    for (const Entry *entry : axis.entries)
      if (const Origin *other = given.origin(*entry); other != nullptr && other->is_override)
        entries.notes.push_back(
            idle_override = other->place + " has no effect, because Study/Vary varies that entry.");
  }
  for (std::size_t number = 0; number < n_cases; ++number)
    cases.push_back(
        make_case(given, axes, number, {origin.place + " (Study/Vary)", origin.directory}));
}
} // namespace tessera
