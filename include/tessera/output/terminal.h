#pragma once

#include "tessera/output/run_record.h"
#include "tessera/strategy/traits.h"

#include <string>
#include <vector>

namespace tessera
{
/// One line for each, with its reason.
std::string choice_lines(const std::vector<strategy::Choice> &choices);

/// The note and the warning on the accuracy of a solve, as far as they are due.
std::string accuracy_remarks(const RunReport &report);

/// What is printed after a solve.
std::string result_lines(const RunReport &report);

/// The time of each phase, summed over the runs, and the peak memory.
std::string timing_table(const std::vector<RunRecord> &runs);
} // namespace tessera
