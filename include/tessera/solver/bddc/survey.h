#pragma once

#include "tessera/discretization/discretization.h"

namespace tessera
{
/// Collective. Whether the theory of BDDC without eigenproblems fails in some subdomain: the
/// coefficient jumps or is anisotropic there, or cells are stretched or warped.
bool is_rough(const Discretization &discretization);

/// Collective. Whether all cells are hexahedra, on whose reference cube the coefficient's
/// eigenvalues lie within @p factor of each other.
bool has_isotropic_cubes(const Discretization &discretization, double factor);
} // namespace tessera
