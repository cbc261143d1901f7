#pragma once

#include "tessera/mesh/coarse_mesh.h"
#include "tessera/mesh/mesh.h"

#include <functional>

namespace tessera
{
/// Collective. Fills a @p mesh that has its dimension and no triangulation, from cells that every
/// rank knows by their positions. @p add_facets appends those of an owned cell to the list, with
/// positions for neighbours. @p describe is then called for each local cell in turn, and may set
/// its order and its material. Throws parallel::SharedFailure.
void list_polyhedra(Mesh &mesh, MPI_Comm communicator, std::uint64_t n_owned,
                    const std::function<void(std::uint64_t)> &add_facets,
                    const std::function<Geometry(std::uint64_t, Mesh::Cell &)> &describe);

/// Collective. Deals out the cells in their order, as a grid of cells and faces.
Mesh distribute_polyhedra(const CoarseMesh &coarse, MPI_Comm communicator);
} // namespace tessera
