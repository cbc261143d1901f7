#pragma once

#include "tessera/mesh/gmsh/file.h"

#include <deal.II/base/array_view.h>

#include <algorithm>
#include <set>

namespace tessera
{
/// Numbers of physical groups. 0 stands for none.
using GroupSet = std::set<int>;

/// An element of the file, with the groups of all its copies: format 2 repeats it for each.
struct GmshElement
{
  dealii::ArrayView<const unsigned> corners() const { return {first_corner, n_corners}; }

  bool has_corners_of(const GmshElement &other) const
  {
    return n_corners == other.n_corners &&
           std::is_permutation(first_corner, first_corner + n_corners, other.first_corner);
  }

  std::size_t number;
  const unsigned *first_corner;
  unsigned n_corners;
  const GroupSet *groups;
  const GmshFile::Block *block;
};

/// In the order of their numbers, which does not depend on the file's format. Their groups are
/// entries of @p sets.
std::vector<GmshElement> distinct_elements(const GmshFile &file, unsigned dimension,
                                           std::set<GroupSet> &sets);
} // namespace tessera
