#pragma once

#include "tessera/mesh/coarse_mesh.h"
#include "tessera/mesh/mesh.h"

namespace tessera
{
/// Sorts the cells along a Z-order curve through their centres.
void sort_along_curve(CoarseMesh &mesh);

/// Collective. Deals the cells out in their order, as a parallel::fullydistributed::Triangulation.
/// It holds what a forest cannot: simplices, ghosts across a seam, and cells that only touch.
Mesh distribute(CoarseMesh mesh, MPI_Comm communicator);
} // namespace tessera
