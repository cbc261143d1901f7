#pragma once

#include "application/simulation_cycle.h"
#include "discretization/solution.h"
#include "output/picture.h"

namespace tessera
{
/// Collective. Samples a solution for ParaView. A cell of degree p is cut p times along each
/// direction. @p squared_indicators, if given, has a value for each local cell.
Picture make_picture(const Cycle &cycle, const Solution &solution,
                     const std::optional<std::vector<double>> &squared_indicators);
} // namespace tessera
