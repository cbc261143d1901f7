#pragma once

#include "tessera/discretization/method.h"

/// A region of the mesh *floats* if no Dirichlet or Robin side, no reaction, no storage and no well
/// with a head reaches it. Its solution is then known only up to a constant, and exists only if its
/// load sums to zero.
namespace tessera
{
/// Collective. Tells ProblemOnMesh::regions of the terms beside the Dirichlet sides. Throws
/// parallel::SharedFailure if their data is not valid.
void anchor_regions(const Method &method, ProblemOnMesh &data);

/// Collective. For each region, the Decomposition::number() of the first of its cells with the
/// largest coefficient; empty if no region floats. To pin an unknown there leaves the matrix best
/// conditioned.
std::vector<std::uint64_t> pinned_cells(const ProblemOnMesh &data);

/// Collective. Sets ProblemOnMesh::source_offsets so that the discrete load of each floating region
/// sums to zero. Returns the largest relative correction. Throws parallel::SharedFailure if one is
/// too large to be an error of quadrature.
double balance_loads(const Method &method, ProblemOnMesh &data);
} // namespace tessera
