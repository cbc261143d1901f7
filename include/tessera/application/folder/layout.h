#pragma once

#include "tessera/output/exported_files.h"

#include <filesystem>

namespace tessera
{
/// Where the files of a folder of subdomain matrices are; docs/research.md describes them.
struct FolderLayout
{
  /// That of an export, relative to its folder.
  FolderLayout() = default;
  /// @p given may hold the subdomains' files itself, or in a subfolder as an export does. Throws
  /// InputError if it is no folder.
  explicit FolderLayout(const std::filesystem::path &given);

  std::string matrix(std::uint64_t n) const { return numbered("matrix", n, ".mtx"); }
  std::string dofs(std::uint64_t n) const { return numbered("dofs", n, ".txt"); }
  std::string weights(std::uint64_t n) const { return numbered("weights", n, ".txt"); }
  std::string means(std::uint64_t n) const { return numbered("means", n, ".txt"); }
  std::string hints() const { return subdomains / "hints.json"; }
  std::string settings() const { return subdomains / "solver.prm"; }

  /// The first number of a subdomain, and how many there are. Throws InputError if one lacks a
  /// file.
  std::pair<std::uint64_t, std::uint64_t> find_subdomains() const;

  std::filesystem::path subdomains = ExportedFiles::subfolder, rhs = "rhs.mtx";

private:
  std::string numbered(const std::string &stem, std::uint64_t n, const char *extension) const
  {
    return subdomains / (stem + "-" + std::to_string(n) + extension);
  }
};
} // namespace tessera
