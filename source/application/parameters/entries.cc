#include "tessera/application/parameters/entries.h"

#include "tessera/application/parameters/parameters.h"
#include "tessera/application/parameters/tree.h"
#include "tessera/support/errors.h"
#include "tessera/support/value_syntax.h"

#include <deal.II/base/parameter_handler.h>

namespace tessera
{
namespace
{
std::string key(const std::string &path)
{
  std::vector<std::string> parts = split(path, '/');
  std::transform(parts.begin(), parts.end(), parts.begin(), syntax::normalized);
  return join(parts, "/");
}

std::string last_part(const std::string &path)
{
  return path.substr(path.rfind('/') + 1);
}

std::string parent(const std::string &path)
{
  return path.substr(0, path.rfind('/') + 1);
}

/// Suggests the same name in other subsections, or else a similar name in the same one, or else
/// any similar path or name.
std::string suggestion(const std::string &wrong, const std::vector<std::string> &paths)
{
  const std::string wrong_key = key(wrong);
  std::vector<std::string> namesakes, siblings, names;
  for (const std::string &path : paths)
  {
    names.push_back(last_part(path));
    if (last_part(key(path)) == last_part(wrong_key))
      namesakes.push_back(in_quotes(path));
    if (parent(key(path)) == parent(wrong_key))
      siblings.push_back(last_part(path));
  }
  if (!namesakes.empty())
    return " Did you mean " + syntax::alternatives(namesakes) + "?";
  if (const auto sibling = closest_match(last_part(wrong_key), siblings))
    for (const std::string &path : paths)
      if (key(path) == parent(wrong_key) + key(*sibling))
        return " Did you mean " + in_quotes(path) + "?";
  if (siblings.empty() && closest_match(wrong_key, paths))
    return did_you_mean(wrong_key, paths);
  if (const auto name = closest_match(last_part(wrong_key), names))
    return suggestion(*name, paths);
  return " The command tessera --print-parameters lists them all.";
}

void collect(const Tree &section, const std::string &prefix, std::vector<Entry> &entries)
{
  for (const auto &[name, node] : section)
  {
    const std::string path = prefix + demangled(name);
    const auto pattern = node.get_optional<std::string>("pattern_description");
    if (!pattern)
    {
      collect(node, path + "/", entries);
      continue;
    }
    const bool is_input_file = *pattern == dealii::Patterns::FileName().description();
    entries.push_back({path, node.get<std::string>("default_value"),
                       is_input_file ? "a path, relative to the parameter file" : *pattern,
                       node.get<std::string>("documentation"), is_input_file});
  }
}

/// ParameterHandler lists its entries only by printing them.
std::vector<Entry> declared_entries()
{
  using dealii::ParameterHandler;
  Parameters defaults;
  ParameterHandler prm;
  defaults.declare_parameters(prm);
  std::ostringstream json;
  prm.print_parameters(json, ParameterHandler::JSON | ParameterHandler::KeepDeclarationOrder);
  std::vector<Entry> entries;
  collect(parse_json(json.str(), "the declarations"), "", entries);
  return entries;
}
} // namespace

const std::vector<Entry> &all_entries()
{
  static const std::vector<Entry> entries = declared_entries();
  return entries;
}

const Entry *find_entry(const std::string &path)
{
  static const std::map<std::string, const Entry *> by_key = []
  {
    std::map<std::string, const Entry *> entries;
    for (const Entry &entry : all_entries())
      entries[key(entry.path)] = &entry;
    return entries;
  }();
  const auto found = by_key.find(key(path));
  return found == by_key.end() ? nullptr : found->second;
}

const Entry &get_entry(const std::string &path)
{
  if (const Entry *entry = find_entry(path))
    return *entry;
  std::vector<std::string> paths;
  for (const Entry &entry : all_entries())
    paths.push_back(entry.path);
  throw InputError("There is no entry " + in_quotes(path) + "." + suggestion(path, paths));
}

std::string get_section(const std::string &path)
{
  std::vector<std::string> sections;
  for (const Entry &entry : all_entries())
  {
    std::string section = entry.section();
    if (section.empty() || std::find(sections.begin(), sections.end(), section) != sections.end())
      continue;
    if (to_lower(section) == key(path))
      return section;
    sections.push_back(section);
  }
  throw InputError("There is no subsection " + in_quotes(path) + "." + suggestion(path, sections));
}
} // namespace tessera
