#pragma once

#include "tessera/multilevel/aggregates/level.h"
#include "tessera/multilevel/cycle.h"
#include "tessera/strategy/plan.h"

namespace tessera::strategy
{
/// Collective. For a client that runs its own iteration, and so cannot change its preconditioner on
/// the way. Sets up the plan's cycle and tries it on a random load. Returns null if the matrix is
/// too near to singular for it, or if its condition number seems to be well above @p threshold.
std::unique_ptr<multilevel::LevelSolver> try_cycle(multilevel::Level level, const Plan &plan,
                                                   double threshold);
} // namespace tessera::strategy
