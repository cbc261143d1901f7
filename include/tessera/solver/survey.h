#pragma once

#include "tessera/discretization/discretization.h"

namespace tessera
{
/// Collective. Whether in some subdomain the coefficient jumps or is anisotropic, or cells are
/// stretched or warped. The theory of BDDC without eigenproblems then fails.
bool is_rough(const Discretization &discretization);

/// Collective. The same for the coefficient alone.
bool has_rough_coefficient(const Discretization &discretization);

/// Collective. The mean of M_ii (M^-1)_ii over the cells and the directions, where M is the
/// coefficient on the reference cell. It is 1 if two-point fluxes are consistent, and grows with
/// anisotropy that is oblique to the cells.
double mean_skewness(const Discretization &discretization);
} // namespace tessera
