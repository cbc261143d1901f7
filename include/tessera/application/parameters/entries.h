#pragma once

#include <string>
#include <vector>

namespace tessera
{
/// What the ParameterHandler says of one entry.
struct Entry
{
  /// Such as "Solver/BDDC/Scaling".
  std::string path;
  std::string default_value;
  /// Completes the sentence "It takes ...".
  std::string accepts;
  std::string explanation;
  /// Whether the value is the path of a file to be read.
  bool is_input_file = false;

  /// Whether the value may have the form "file: PATH".
  bool may_name_file() const { return accepts.find("file: PATH") != std::string::npos; }

  /// The path's last part, and all before it.
  std::string name() const { return path.substr(path.rfind('/') + 1); }
  std::string section() const
  {
    return path.substr(0, path.size() - name().size() - (name() == path ? 0 : 1));
  }
};

/// All entries, in the order of their declaration.
const std::vector<Entry> &all_entries();

/// The entry with this path, in any letter case and spacing, or null.
const Entry *find_entry(const std::string &path);

/// As find_entry(), but throws InputError with a suggestion if there is none.
const Entry &get_entry(const std::string &path);

/// The proper spelling of a subsection's path. Throws InputError with a suggestion if there is
/// none.
std::string get_section(const std::string &path);
} // namespace tessera
