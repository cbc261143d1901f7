#pragma once

#include "tessera/output/run_record.h"

#include <string>
#include <vector>

/// One row for each run. A column appears if any run has its quantity.
namespace tessera
{
/// Whether the runs are a study or adaptive cycles, and not one plain solve.
bool needs_table(const std::vector<RunRecord> &runs);

std::string terminal_table(const std::vector<RunRecord> &runs);

/// A `tabular` environment that needs no package.
std::string latex_table(const std::vector<RunRecord> &runs);

/// Has all digits, more columns, and the keys of summary.json as its headings.
std::string csv_table(const std::vector<RunRecord> &runs);
} // namespace tessera
