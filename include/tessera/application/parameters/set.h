#pragma once

#include "tessera/application/parameters/entries.h"
#include "tessera/application/parameters/parameters.h"

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace tessera
{
/// Where a value was given.
struct Origin
{
  /// For messages: "case.prm, line 12".
  std::string place;
  /// What the path of an input file is relative to. Empty for the working directory.
  std::filesystem::path directory;
  /// Whether the value comes on top of the parameter file, as with --set.
  bool is_override = false;
};

/// The entries as the user gave them: their text, and where each came from.
class ParameterSet
{
public:
  explicit ParameterSet(std::string name) : name(std::move(name)) {}

  /// Stores a value; parameters() checks it. The path of an input file is made absolute.
  void set(const Entry &entry, const std::string &value, const Origin &origin);

  /// Applies "Path/Entry=value", as given to --set. Throws InputError.
  void override(const std::string &assignment);

  /// The value given, or else the default.
  const std::string &value(const Entry &entry) const;

  /// Null for an entry that has its default.
  const Origin *origin(const Entry &entry) const;

  /// Gives all values to a ParameterHandler, which checks and converts them. Throws InputError,
  /// which names the place and the entry.
  Parameters parameters() const;

  /// Puts the place of the first given entry that @p message names by its path in front of it, or
  /// else the name of the set.
  std::string located(const std::string &message) const;

  /// Stands for the whole set in messages.
  std::string name;
  /// What the user should be told about how the input was understood, in full sentences.
  std::vector<std::string> notes;

private:
  struct Given
  {
    std::string value;
    Origin origin;
  };

  std::map<std::string, Given> given;
};

/// @p value with the absolute form of the path that it is or that it names, if @p entry takes one.
std::string with_absolute_path(const Entry &entry, const std::string &value,
                               const std::filesystem::path &directory);

/// The absolute form of a path as users type it: perhaps in quotes, with a leading ~, or with the
/// backslashes of Windows. An empty path stays empty.
std::string resolve_input_path(const std::string &text, const std::filesystem::path &directory);
} // namespace tessera
