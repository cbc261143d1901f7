#pragma once

#include "tessera/discretization/discretization.h"

namespace tessera
{
/// Collective. Whether in some subdomain the coefficient jumps or is anisotropic, or cells are
/// stretched or warped. The theory of BDDC without eigenproblems then fails.
bool is_rough(const Discretization &discretization);

/// Collective. Whether all cells are hexahedra, on whose reference cube the coefficient's
/// eigenvalues lie within @p factor of each other.
bool has_isotropic_cubes(const Discretization &discretization, double factor);
} // namespace tessera
