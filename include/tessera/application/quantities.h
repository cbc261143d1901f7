#pragma once

#include "tessera/application/model/model.h"
#include "tessera/output/run_report.h"
#include "tessera/solver/solve.h"

namespace tessera
{
/// Fills in what @p report says of the solver and of the fluxes.
void report_results(const Model &model, const SolveResult &result, RunReport &report);

/// The column of the effective tensor that one experiment gives, as OPM's upscale_perm defines it:
/// the mean flux density through each pair of sides, over the mean gradient. Axes that run against
/// x, y or z are turned round.
Tensor<1, 3> effective_column(const Sides &sides, Upscaling conditions, unsigned direction,
                              const Balance &balance);

/// The method, the axes and the unit of the effective tensors, by name.
std::vector<std::pair<std::string, std::string>> describe_upscaling(const Model &model);

std::optional<Spectrum> to_spectrum(const std::optional<EigenvalueRange> &range);
} // namespace tessera
