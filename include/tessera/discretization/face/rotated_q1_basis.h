#pragma once

#include "tessera/discretization/assembly.h"

namespace tessera
{
/// Gives each box subdomain the coarse basis of Jiang's equation (27): the rotated Q1 functions of
/// the subdomain mesh, interpolated by their means over the fine facets, with their own energies
/// (25). The method has one unknown on each facet, and the whole boundary is Dirichlet.
void prescribe_rotated_q1_basis(const Coefficient &coefficient, const BoxGrid &grid,
                                System &system);
} // namespace tessera
