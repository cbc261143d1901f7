#pragma once

#include "tessera/discretization/solution.h"

namespace tessera
{
/// By two labels of Domain::materials, the net flow from the first into the second.
using ZoneFlows = std::map<std::pair<unsigned, unsigned>, double>;

/// Collective. The flows between all materials that meet. @p meet_at_vertices says whether the
/// method's cells share unknowns without sharing a facet.
///
/// They are the method's own flows, and not those of a recovered gradient. The residual of a cell's
/// equations at an unknown is what the cell sends there. An unknown that belongs to a cell passes
/// that on to the cell's material. One that lies between n materials passes (r_a - r_b) / n from a
/// to b, where r_a is what the cells of a send.
ZoneFlows zone_flows(const Method &method, const ProblemOnMesh &data, const System &system,
                     const Load &load, const Unknowns &unknowns, bool meet_at_vertices);
} // namespace tessera
