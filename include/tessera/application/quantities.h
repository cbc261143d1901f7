#pragma once

#include "tessera/application/model/discretization.h"
#include "tessera/output/run_report.h"
#include "tessera/solver/solve.h"

namespace tessera
{
/// Collective. Fills in what @p report says of the solver, the fluxes, the wells, the probes and
/// the budget.
void report_results(const Discretization &discretization, const System &system, const Load &load,
                    const SolveResult &result, RunReport &report);

/// Collective. The same for the flows between materials, which cost an assembly of the cells
/// between them.
void report_zones(const Discretization &discretization, const System &system, const Load &load,
                  const SolveResult &result, RunReport &report);

/// A warning for each well of a deck that a simulator would control in another way.
std::string remarks_on_wells(const Problem &problem, const RunReport &report);

/// The column of the effective tensor that one experiment gives, as OPM's upscale_perm defines it:
/// the mean flux density through each pair of sides, over the mean gradient. Axes that run against
/// x, y or z are turned round.
Tensor<1, 3> effective_column(const Domain &domain, Upscaling conditions, unsigned direction,
                              const Balance &balance);

/// Adds the porosity to the report of an upscaling, and for an image what follows from the tensors.
void report_pores(const Model &model, RunReport &report);

/// The method, the axes and the unit of the effective tensors, by name.
std::vector<std::pair<std::string, std::string>> describe_upscaling(const Model &model);
} // namespace tessera
