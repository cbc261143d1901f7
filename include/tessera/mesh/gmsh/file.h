#pragma once

#include "tessera/algebra/key_map.h"
#include "tessera/support/point.h"

#include <cstddef>
#include <map>
#include <string>
#include <utility>
#include <vector>

namespace tessera
{
/// A kind of Gmsh element that can be used. Its corners come first among its nodes.
struct GmshElementType
{
  unsigned dimension = 0;
  unsigned n_corners = 0;
  unsigned n_nodes = 0;
  unsigned order = 1;
};

/// The mesh of a .msh file, with nodes and elements under the numbers that the file gives them.
struct GmshFile
{
  /// Elements of one type that lie in the same physical groups and the same partition.
  struct Block
  {
    GmshElementType type;
    std::vector<int> groups;
    /// Counted from 1, or 0 for none.
    int partition;
    std::vector<std::size_t> elements;
    /// `type.n_nodes` entries of GmshFile::nodes for each element.
    std::vector<unsigned> nodes;
  };

  std::string path;
  /// Format 2 gives each element a physical group; format 4 gives groups to whole entities.
  bool is_format_2 = false;
  /// Of the physical groups, by dimension and number.
  std::map<std::pair<unsigned, int>, std::string> names;
  std::vector<Point<3>> nodes;
  /// Those of `nodes`, in the same order.
  KeyMap node_numbers;
  std::vector<Block> blocks;
  std::vector<std::string> notes;
};

/// Throws InputError, with the line if @p bytes are text.
///
/// The Gmsh library is not used: it can crash on a damaged file, and runs any other as a script.
GmshFile parse_gmsh_file(std::string bytes, const std::string &path);
} // namespace tessera
