#pragma once

#include "tessera/output/run_report.h"
#include "tessera/solver/solve.h"

namespace tessera
{
/// Fills in what @p report says of the solver and of the fluxes.
void report_results(const Model &model, const SolveResult &result, RunReport &report);

std::optional<Spectrum> to_spectrum(const std::optional<EigenvalueRange> &range);
} // namespace tessera
