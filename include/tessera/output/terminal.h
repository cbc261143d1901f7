#pragma once

#include "tessera/output/run_record.h"

#include <string>
#include <vector>

namespace tessera
{
/// What is printed after a solve.
std::string result_lines(const RunReport &report);

/// The time of each phase, summed over the runs, and the peak memory.
std::string timing_table(const std::vector<RunRecord> &runs);
} // namespace tessera
