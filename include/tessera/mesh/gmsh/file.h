#pragma once

#include "tessera/support/point.h"

#include <cstddef>
#include <map>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

namespace tessera
{
/// A kind of Gmsh element that can be used. Its corners come first among its nodes.
struct GmshElementType
{
  unsigned dimension = 0;
  unsigned n_corners = 0;
  /// 0 for a type that cannot be used.
  unsigned n_nodes = 0;
};

GmshElementType gmsh_element_type(long type);

/// The sections of a .msh file that describe the mesh, known to be complete and consistent. The
/// Gmsh library trusts its input: it can crash on a damaged file, and runs any other as a script.
struct CheckedGmshFile
{
  std::string path;
  std::string bytes;
  /// Format 2 gives each element a physical group; format 4 gives groups to whole entities.
  bool is_format_2 = false;
  std::size_t n_elements = 0;
  /// By dimension and number. Gmsh would drop a name that two groups share.
  std::map<std::pair<unsigned, int>, std::string> names;
  std::vector<std::string> notes;
};

/// Throws InputError, with the line if @p bytes are text.
CheckedGmshFile check_gmsh_file(std::string bytes, const std::string &path);

/// Nodes and elements under the numbers that the file gives them.
struct GmshModel
{
  /// Elements of one type that lie in the same physical groups.
  struct Block
  {
    GmshElementType type;
    std::vector<int> groups;
    std::vector<std::size_t> elements;
    /// `type.n_nodes` for each element.
    std::vector<std::size_t> nodes;
  };

  std::unordered_map<std::size_t, Point> nodes;
  std::vector<Block> blocks;
};

/// Reads @p file with the Gmsh library, which must not be in use by anything else. Throws
/// InputError.
GmshModel load_gmsh_model(const CheckedGmshFile &file);
} // namespace tessera
