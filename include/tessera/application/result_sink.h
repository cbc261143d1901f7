#pragma once

#include "tessera/output/exported_files.h"
#include "tessera/output/picture.h"
#include "tessera/output/run_report.h"

#include <functional>

namespace tessera
{
class Solution;

/// Where a simulation sends its results. All ranks call each function together.
struct ResultSink
{
  /// Called once for each solve or each time of a report if `Format = vtu`, before `report`.
  std::function<void(const Picture &)> picture;
  /// Called for each table or matrix of a solve. Each rank passes its part of the text;
  /// the file is the parts in rank order.
  std::function<void(const std::string &file_name, const std::string &part)> text_file;
  /// Called once for each solve, converged or not.
  std::function<void(const RunReport &)> report;
  /// Called after each time step, and after its picture if it has one. May be empty.
  std::function<void(const RunReport &)> step = {};
  /// Called where `picture` would be, whatever the format, with the time if the run has one. May be
  /// empty.
  std::function<void(const Solution &, std::optional<double>)> solution = {};
  /// Called if `Export subdomains` is set.
  std::function<void(ExportedFiles)> folder = {};
};
} // namespace tessera
