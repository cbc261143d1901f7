#include "tessera/application/parameters/file.h"

#include "tessera/application/parameters/tree.h"
#include "tessera/support/errors.h"
#include "tessera/support/value_syntax.h"

#include <sstream>

namespace tessera
{
namespace
{
/// A line without its comment, joined with the lines that continue it.
struct Statement
{
  unsigned line = 0;
  std::string keyword, argument;
};

Statement make_statement(unsigned line, const std::string &text)
{
  const std::size_t space =
      std::min({text.find_first_of(" \t"), text.find("\xC2\xA0"), text.size()});
  return {line, text.substr(0, space), trim(text.substr(space))};
}

/// Removes the comment, and turns \# into #. Returns whether there was a comment.
bool remove_comment(std::string &line)
{
  for (std::size_t i = 0; (i = line.find('#', i)) != std::string::npos;)
  {
    if (i == 0 || line[i - 1] != '\\')
    {
      line.erase(i);
      return true;
    }
    line.erase(i - 1, 1);
  }
  return false;
}

std::string place_of(const std::string &path, unsigned line)
{
  return path + ", line " + std::to_string(line);
}

std::vector<Statement> split_statements(const std::string &text, const std::string &path)
{
  std::vector<Statement> statements;
  std::istringstream stream(text);
  std::string joined;
  unsigned number = 0, first = 0;
  const auto finish = [&]
  {
    if (!trim(joined).empty())
      statements.push_back(make_statement(first, trim(joined)));
    joined.clear();
  };
  for (std::string line; std::getline(stream, line);)
  {
    ++number;
    const bool had_comment = remove_comment(line);
    line = trim(line);
    const std::string keyword = to_lower(make_statement(number, line).keyword);
    if (joined.empty())
      first = number;
    else if (keyword == "set" || keyword == "subsection" || to_lower(line) == "end")
      throw InputError(place_of(path, number - 1) +
                       ": The backslash at the end of the line continues it, but the next line is "
                       "a statement of its own. Remove the backslash.");
    joined += line;
    if (!had_comment && !line.empty() && line.back() == '\\')
      joined.pop_back();
    else
      finish();
  }
  finish();
  return statements;
}

/// Notes where the encoding had to be guessed, or where a save may have failed.
std::string read_text(const std::string &path, std::vector<std::string> &notes)
{
  const std::string bytes = read_file(path, "");
  std::string text = decode_text(bytes, path);
  const bool is_wide = bytes.find('\0') != std::string::npos;
  if (!is_wide && to_utf8(bytes) != bytes)
    notes.push_back(path + " is not UTF-8, and is read as Windows-1252. If names with accents come "
                           "out wrong, save it as UTF-8.");
  if (trim(text).empty())
    notes.push_back(path + " is empty, so it leaves every entry as it is.");
  return text;
}

/// Applies the statements of one file.
class Reader
{
public:
  Reader(ParameterSet &set, std::string path, std::string section, unsigned depth)
      : set(set), path(std::move(path)), outer_section(std::move(section)), depth(depth)
  {
  }

  void read(const std::string &text)
  {
    if (const std::string start = trim(text).substr(0, 1); start == "{" || start == "<")
      return read(start == "{" ? parse_json(text, path) : parse_xml(text, path));
    for (const Statement &statement : split_statements(text, path))
      try
      {
        apply(statement);
      }
      catch (const InputError &error)
      {
        if (dynamic_cast<const Located *>(&error) != nullptr)
          throw;
        throw Located(place_of(path, statement.line) + ": " + error.what());
      }
    if (!open.empty())
      throw Located(place_of(path, open.back().line) + ": The subsection " + open.back().section +
                    " is never closed. Add a line with the word end.");
  }

private:
  /// An error that names its place already, which an including file then leaves alone.
  struct Located : InputError
  {
    using InputError::InputError;
  };

  struct OpenSection
  {
    std::string section;
    unsigned line;
  };

  const std::string &section() const { return open.empty() ? outer_section : open.back().section; }

  std::string in_section(const std::string &name) const
  {
    return section().empty() ? name : section() + "/" + name;
  }

  std::filesystem::path directory() const { return std::filesystem::path(path).parent_path(); }

  /// An entry holds its value, a list of values, or as deal.II prints it a node named `value`.
  static std::string value_of(const Tree &node, const Entry &entry)
  {
    const Tree &held = node.get_child("value", node);
    std::vector<std::string> items;
    for (const auto &[name, item] : held)
    {
      require(name.empty() && item.empty(),
              entry.path + " is an entry, and must hold a value or a list of values.");
      items.push_back(item.data());
    }
    std::string value = held.empty() ? held.data() : join(items);
    std::replace(value.begin(), value.end(), '\n', ' ');
    std::replace(value.begin(), value.end(), '\r', ' ');
    return trim(value);
  }

  void read_tree(const Tree &tree, const std::string &section)
  {
    require(trim(tree.data()).empty(),
            "The text " + in_quotes(trim(tree.data())) + " belongs to no entry.");
    for (const auto &[name, node] : tree)
    {
      const std::string wanted = (section.empty() ? "" : section + "/") + demangled(name);
      if (find_entry(wanted) == nullptr && trim(node.data()).empty() &&
          node.count("value") + node.count("") == 0)
      {
        read_tree(node, get_section(wanted));
        continue;
      }
      const Entry &entry = get_entry(wanted);
      if (!line_of.insert({entry.path, 0}).second)
        set.notes.push_back(path + ": " + entry.path + " is set again, and the later value holds.");
      set.set(entry, value_of(node, entry), {path, directory()});
    }
  }

  void read(const Tree &tree)
  {
    try
    {
      read_tree(tree, outer_section);
    }
    catch (const InputError &error)
    {
      throw Located(path + ": " + error.what());
    }
  }

  void apply(const Statement &statement)
  {
    const std::string keyword = to_lower(statement.keyword);
    if (keyword == "set")
      assign(statement);
    else if (keyword == "subsection")
      enter(statement);
    else if (keyword == "end")
      leave(statement);
    else if (keyword == "include")
      include(statement);
    else
      reject(statement);
  }

  void assign(const Statement &statement)
  {
    const std::size_t equals = statement.argument.find('=');
    if (equals == std::string::npos)
      throw InputError("The line has no equals sign. Write it as \"set Name = value\".");
    const Entry &entry = get_entry(in_section(trim(statement.argument.substr(0, equals))));
    const std::string place = place_of(path, statement.line);
    const auto [earlier, is_first] = line_of.insert({entry.path, statement.line});
    if (!is_first)
      set.notes.push_back(place + ": " + entry.path + " is set again, which overrides line " +
                          std::to_string(std::exchange(earlier->second, statement.line)) + ".");
    set.set(entry, trim(statement.argument.substr(equals + 1)), {place, directory()});
  }

  void enter(const Statement &statement)
  {
    try
    {
      open.push_back({get_section(in_section(statement.argument)), statement.line});
    }
    catch (const InputError &error)
    {
      if (open.empty())
        throw;
      throw InputError(error.what() + (" The subsection " + section() + " of line " +
                                       std::to_string(open.back().line) + " is still open here."));
    }
  }

  void leave(const Statement &statement)
  {
    if (!statement.argument.empty())
      throw InputError("Nothing but a comment may follow the word end.");
    if (open.empty())
      throw InputError("This end closes no subsection. Remove it.");
    open.pop_back();
  }

  void include(const Statement &statement)
  {
    constexpr unsigned deepest = 8;
    if (depth == deepest)
      throw InputError("Files include each other in a circle, or more than " +
                       std::to_string(deepest) + " deep.");
    const std::string file = resolve_input_path(statement.argument, directory());
    Reader(set, file, section(), depth + 1).read(read_text(file, set.notes));
  }

  [[noreturn]] void reject(const Statement &statement) const
  {
    const std::string line = trim(statement.keyword + " " + statement.argument);
    const bool lacks_set = find_entry(in_section(line.substr(0, line.find('=')))) != nullptr;
    throw InputError(
        "A line must start with set, subsection, end, include or #, but this one is " +
        in_quotes(line) + "." +
        (lacks_set ? " Did you mean " + in_quotes("set " + line) + "?"
                   : did_you_mean(statement.keyword, {"set", "subsection", "end", "include"})));
  }

  ParameterSet &set;
  std::string path, outer_section;
  unsigned depth;
  std::vector<OpenSection> open;
  std::map<std::string, unsigned> line_of;
};
} // namespace

ParameterSet parse_parameter_text(const std::string &text, const std::string &path)
{
  ParameterSet set(path);
  Reader(set, path, "", 0).read(text);
  return set;
}

ParameterSet read_parameter_file(const std::string &path)
{
  ParameterSet set(path);
  Reader(set, path, "", 0).read(read_text(path, set.notes));
  return set;
}

Parameters parse_parameters(const std::string &text, const std::vector<std::string> &overrides)
{
  ParameterSet set = parse_parameter_text(text, "parameters");
  for (const std::string &assignment : overrides)
    set.override(assignment);
  return set.parameters();
}
} // namespace tessera
