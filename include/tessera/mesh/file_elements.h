#pragma once

#include "tessera/mesh/geometry.h"

#include <unordered_map>

namespace tessera
{
struct Mesh;

/// What a Gmsh file says of its cells beyond their corners and groups. They are called *elements*
/// here, and count from 0 in the order of their numbers.
///
/// Cells are split and refined as if all were straight. Only then is each moved with the point of
/// its element that it lies at. So every refinement follows the curves, and cells that meet still
/// do, at hanging faces too.
struct FileElements
{
  /// The true shape of a cell that lies in the straight @p element. Throws InputError if it is
  /// turned over.
  Geometry bent(unsigned element, const Geometry &straight) const;
  /// Collective. Gives all cells their true shapes. Throws parallel::SharedFailure.
  void bend(Mesh &mesh) const;

  std::size_t count = 0;
  /// Gmsh's partition of each element; empty unless all have one.
  std::vector<unsigned> partitions;
  /// The highest order of the elements, and those that are curved.
  unsigned order = 1;
  std::unordered_map<unsigned, Geometry> curved;
  /// The centres of the elements whose curves have been flattened, since they turned them over.
  std::vector<Point<3>> flattened;
  /// If not, bent() only moves a cell's corners.
  bool keeps_bulges = true;
};
} // namespace tessera
