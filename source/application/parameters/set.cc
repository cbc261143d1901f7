#include "tessera/application/parameters/set.h"

#include "tessera/support/errors.h"
#include "tessera/support/parameters.h"

#include <cstdlib>

namespace tessera
{
namespace fs = std::filesystem;

namespace
{
/// Returns nothing if the value is accepted, and otherwise what advice there is.
std::optional<std::string> assign(dealii::ParameterHandler &prm, const Entry &entry,
                                  const std::string &value)
{
  const std::vector<std::string> sections = split(entry.section(), '/');
  for (const std::string &section : sections)
    prm.enter_subsection(section);
  try
  {
    prm.set(entry.name(), value);
  }
  catch (const DescribedPattern::Mismatch &mismatch)
  {
    return mismatch.advice;
  }
  catch (const dealii::ExceptionBase &)
  {
    return "";
  }
  for (std::size_t left = sections.size(); left > 0; --left)
    prm.leave_subsection();
  return {};
}
} // namespace

std::string resolve_input_path(const std::string &text, const fs::path &directory)
{
  std::string path = syntax::unquoted(text);
  if (path.empty())
    return path;
  const char *home = std::getenv("HOME");
  if (home != nullptr && path.rfind("~/", 0) == 0)
    path.replace(0, 1, home);

  std::error_code error;
  std::string with_slashes = path;
  std::replace(with_slashes.begin(), with_slashes.end(), '\\', '/');
  if (!fs::exists(directory / path, error) && fs::exists(directory / with_slashes, error))
    path = with_slashes;

  // Dropping "folder/.." is wrong where the folder is a symbolic link.
  const fs::path absolute = fs::absolute(directory / path), tidy = absolute.lexically_normal();
  return !fs::exists(absolute, error) || fs::equivalent(absolute, tidy, error) ? tidy : absolute;
}

std::string with_absolute_path(const Entry &entry, const std::string &value,
                               const fs::path &directory)
{
  if (const std::optional<std::string> path = named_file(value); path && entry.may_name_file())
    return "file: " + resolve_input_path(*path, directory);
  return entry.is_input_file ? resolve_input_path(value, directory) : value;
}

void ParameterSet::set(const Entry &entry, const std::string &value, const Origin &origin)
{
  given[entry.path] = {with_absolute_path(entry, value, origin.directory), origin};
}

void ParameterSet::override(const std::string &assignment)
{
  std::string line = assignment;
  std::replace_if(
      line.begin(), line.end(), [](char c) { return c == '\n' || c == '\r'; }, ' ');
  const std::string place = "--set " + in_quotes(to_utf8(line));
  const std::size_t equals = line.find('=');
  try
  {
    if (equals == std::string::npos)
      throw InputError(
          "The option takes an entry and its value, as in --set \"Solver/BDDC/Scaling=deluxe\".");
    set(get_entry(trim(line.substr(0, equals))), trim(line.substr(equals + 1)), {place, {}, true});
  }
  catch (const InputError &error)
  {
    throw InputError(place + ": " + error.what());
  }
}

const std::string &ParameterSet::value(const Entry &entry) const
{
  const auto found = given.find(entry.path);
  if (found != given.end())
    return found->second.value;
  // A reservoir has three dimensions, and pressures on its sides drive it unless a source is given.
  static const std::string three = "3", zero = "0", nothing;
  // What BDDC does in 3D suits any matrices.
  if (const auto folder = given.find("Folder");
      entry.path == "Dimension" && folder != given.end() && !folder->second.value.empty())
    return three;
  const auto source = given.find("Mesh/Source");
  if (source == given.end() || syntax::normalized(source->second.value) != "reservoir")
    return entry.default_value;
  // A deck with its wells is closed, as it is in a simulator.
  const auto wells = given.find("Problem/Wells");
  const bool has_wells = wells != given.end() && syntax::normalized(wells->second.value) == "deck";
  if (entry.path == "Problem/Source term" && (has_wells || given.count("Problem/Dirichlet") > 0))
    return zero;
  if (entry.path == "Problem/Dirichlet" && has_wells)
    return nothing;
  return entry.path == "Dimension" ? three : entry.default_value;
}

const Origin *ParameterSet::origin(const Entry &entry) const
{
  const auto found = given.find(entry.path);
  return found == given.end() ? nullptr : &found->second.origin;
}

Parameters ParameterSet::parameters() const
{
  Parameters result;
  dealii::ParameterHandler prm;
  result.declare_parameters(prm);
  for (const Entry &entry : all_entries())
    if (origin(entry) != nullptr || value(entry) != entry.default_value)
      if (const auto advice = assign(prm, entry, value(entry)))
        throw InputError(located(entry.path + " cannot be " +
                                 (value(entry).empty() ? "empty" : in_quotes(value(entry))) +
                                 ". It takes " + entry.accepts + "." + *advice));
  result.problem.coefficient.boxes = result.decomposition.subdomains;
  result.problem.probes = result.output.probes;
  result.problem.source_term_is_given = given.count("Problem/Source term") > 0;
  return result;
}

std::string ParameterSet::located(const std::string &message) const
{
  // Where a path starts, the longest one is meant: "File cells" and not "File".
  std::map<std::size_t, const Entry *> mentions;
  for (const Entry &entry : all_entries())
    if (const std::size_t start = message.find(entry.path); start != std::string::npos)
      if (auto &mention = mentions[start];
          mention == nullptr || mention->path.size() < entry.path.size())
        mention = &entry;
  for (const auto &[start, entry] : mentions)
    if (const Origin *source = origin(*entry))
      return source->place + ": " + message;
  return name + ": " + message;
}
} // namespace tessera
