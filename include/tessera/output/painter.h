#pragma once

#include "tessera/discretization/discretization.h"
#include "tessera/discretization/solution.h"
#include "tessera/output/picture.h"

namespace tessera
{
/// Collective. Samples a solution for ParaView. A cell of degree p is cut p times along each
/// direction. @p squared_indicators, if given, has a value for each local cell.
Picture make_picture(const Cycle &cycle, const Solution &solution,
                     const std::optional<std::vector<double>> &squared_indicators);
} // namespace tessera
