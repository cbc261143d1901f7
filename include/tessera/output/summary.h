#pragma once

#include "tessera/output/run_record.h"

#include <filesystem>
#include <string>
#include <vector>

namespace tessera
{
/// The text of summary.json; docs/results.md lists its keys. @p files are the run's other files.
/// @p failure is the message of the error that ended it early.
std::string summary_file(const std::vector<RunRecord> &runs, int n_ranks,
                         const std::vector<std::string> &files,
                         const std::optional<std::string> &failure);

/// The files that a summary.json lists, or none if it cannot be read.
std::vector<std::string> files_of_summary(const std::filesystem::path &summary);
} // namespace tessera
