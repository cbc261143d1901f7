#pragma once

#include <map>
#include <string>

namespace tessera
{
/// A folder of subdomain matrices. Both maps have texts by their paths within it.
struct ExportedFiles
{
  /// The folder in it that has the subdomains' files.
  static constexpr const char *subfolder = "subdomains";
  /// If a run has several exports, each is a folder with this name and a number.
  static constexpr const char *numbered = "export";

  /// The files that this rank alone writes.
  std::map<std::string, std::string> own;
  /// This rank's parts of the files to which all ranks add, in their order.
  std::map<std::string, std::string> parts;
};
} // namespace tessera
