#pragma once

#include "tessera/mesh/coarse_mesh.h"

namespace tessera
{
/// Makes a vertex for each set of cells that are joined by faces around it. A face whose label
/// @p is_wall joins none.
void split_vertices(CoarseMesh &mesh, const std::vector<bool> &is_wall);

/// p4est crashes or hangs on tensor cells that touch only in an edge or a vertex. This gives such
/// cells vertices of their own, as no flow passes there. Returns whether no contact is left, which
/// always holds in 2D.
bool separate_touching_cells(CoarseMesh &mesh);
} // namespace tessera
