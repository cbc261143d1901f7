#pragma once

#include "tessera/mesh/coarse_mesh.h"
#include "tessera/mesh/mesh.h"

namespace tessera
{
/// Splits each triangle and quadrilateral into four and each tetrahedron into eight of its kind.
/// Hexahedra are refined in a Forest.
CoarseMesh refine_uniformly(const CoarseMesh &mesh);

/// Collective. Deals the cells out to the ranks along a Z-order curve through their centres.
Mesh distribute(const CoarseMesh &mesh, MPI_Comm communicator);
} // namespace tessera
