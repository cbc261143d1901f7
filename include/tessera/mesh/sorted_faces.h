#pragma once

#include "tessera/mesh/coarse_mesh.h"

namespace tessera
{
struct CellFace
{
  unsigned cell = 0;
  unsigned face = 0;
};

/// The faces of all cells, but for collapsed ones, by their keys and then by their cells. So the
/// cells that share a face follow each other.
std::vector<std::pair<FaceKey, CellFace>> sorted_faces(const CoarseMesh &mesh);
} // namespace tessera
