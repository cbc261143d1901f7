#pragma once

#include "tessera/discretization/solution.h"
#include "tessera/output/run_report.h"
#include "tessera/solver/solve.h"

namespace tessera
{
/// Collective. Fills in what @p report says of the solver and of the solution. A conservative
/// method's @p solution must have its neighbours.
void report_results(const Model &model, const SolveResult &result, const Solution &solution,
                    RunReport &report);

std::optional<Spectrum> to_spectrum(const std::optional<EigenvalueRange> &range);
} // namespace tessera
