#pragma once

#include "tessera/output/plot.h"
#include "tessera/output/run_record.h"

#include <string>
#include <vector>

/// What is plotted of a list of runs. A plot has no curves if no run has its quantity.
namespace tessera
{
/// The errors and the error estimate against the number of unknowns.
Plot error_plot(const std::vector<RunRecord> &runs);

/// The condition number against H/h.
Plot condition_plot(const std::vector<RunRecord> &runs);

/// The flow through each boundary that has any, and the effective coefficient with the diagonals of
/// the tensors. Both are drawn against the study's last list, or the unknowns of adaptive cycles.
Plot flux_plot(const std::vector<RunRecord> &runs);
Plot effective_plot(const std::vector<RunRecord> &runs);

/// The residual against the iteration, for the runs that keep their history.
Plot residual_plot(const std::vector<RunRecord> &runs);

/// The same numbers as CSV.
std::string residual_csv(const std::vector<RunRecord> &runs);

/// Each eigenvalue against its number, for the runs that have all of them, and the same as CSV.
Plot spectrum_plot(const std::vector<RunRecord> &runs);
std::string spectrum_csv(const std::vector<RunRecord> &runs);
} // namespace tessera
