#pragma once

#include "tessera/mesh/reservoir/deck_well.h"
#include "tessera/support/point.h"

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace tessera
{
/// Labels of faces that are on no boundary of the domain: the walls of inactive cells, through
/// which nothing flows, and the seams between boxes that share no vertices.
constexpr unsigned wall = ~0U - 1, seam = ~0U - 2;

/// A part of the mesh that users refer to: a side of a box or a Gmsh physical group.
struct Group
{
  /// Empty for a physical group that has only a number.
  std::string name;
  std::optional<int> number;

  /// The name, or else the number.
  std::string title() const { return name.empty() ? std::to_string(number.value_or(0)) : name; }
};

/// The groups of cells or of boundary faces. One face may lie in several groups or in none, so it
/// carries a label: an index into `groups_of_label`.
struct Labels
{
  std::vector<Group> groups;
  std::vector<std::vector<unsigned>> groups_of_label;
};

/// The sides xmin to zmax of a box or a reservoir, as a laboratory would measure them.
struct Sides
{
  /// The unit normals, from each lower side towards the upper one.
  Tensor<2, 3> axes;
  /// The distances of opposite sides.
  Tensor<1, 3> lengths;
  std::array<double, 6> areas{};
  /// Whether they are plane and meet at right angles.
  bool is_box = true;
};

/// What a problem needs to know of the mesh before the mesh is built.
struct Domain
{
  /// `boundaries` followed by `inner`.
  Labels faces() const
  {
    Labels all = boundaries;
    all.groups.insert(all.groups.end(), inner.groups.begin(), inner.groups.end());
    for (const std::vector<unsigned> &groups : inner.groups_of_label)
      for (unsigned &group : all.groups_of_label.emplace_back(groups))
        group += boundaries.groups.size();
    return all;
  }
  bool is_inner(std::size_t label) const
  {
    return label >= boundaries.groups_of_label.size() && label < seam;
  }

  unsigned dimension = 2;
  /// The bounding box of the vertices, and how far curved cells may reach beyond it.
  Point<3> lower, upper;
  double margin = 0;
  Labels materials;
  Labels boundaries;
  /// Curves or surfaces of a Gmsh file that lie wholly inside the domain. A face's label counts on
  /// from the last of `boundaries`.
  Labels inner;
  /// Groups that can carry no condition, since they are not made of faces of the mesh.
  std::vector<Group> unusable_groups;
  /// Why the mesh may lack groups that the user gave it: a sentence with a leading space.
  std::string lost_groups;
  std::optional<Sides> sides;
  /// Of a reservoir: its cells along each direction, and the wells of its deck if they were asked
  /// for.
  std::optional<std::array<std::size_t, 3>> reservoir_cells;
  std::vector<DeckWell> wells;
};
} // namespace tessera
