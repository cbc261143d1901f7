#pragma once

#include "tessera/output/run_report.h"

#include <map>

namespace tessera
{
std::string history_csv(const RunReport &report);

/// The table and the plots of a run in time: history.csv, history.svg with the heads, and rates.svg
/// if there are wells. @p number follows the stem of each name.
std::map<std::string, std::string> history_files(const RunReport &report,
                                                 const std::string &number);
} // namespace tessera
