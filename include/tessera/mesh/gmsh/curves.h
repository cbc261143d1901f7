#pragma once

#include "tessera/mesh/file_elements.h"
#include "tessera/mesh/gmsh/file.h"

#include <functional>

namespace tessera
{
/// An element of order 2 or more that is a triangle, a quadrilateral, a tetrahedron or a
/// hexahedron.
struct HighOrderElement
{
  /// In FileElements.
  unsigned index;
  GmshElementType type;
  /// Its entries of GmshFile::nodes.
  const unsigned *nodes;
  /// With the corners in the file's order, but that a quadrilateral's do not go round.
  Geometry straight;
};

/// Fills in FileElements::curved and FileElements::flattened. @p position gives a node's place, as
/// the file has it.
void find_curves(const std::vector<HighOrderElement> &candidates,
                 const std::function<Point<3>(unsigned)> &position, FileElements &elements);
} // namespace tessera
