#pragma once

#include "tessera/output/run_report.h"

#include <string>
#include <vector>

namespace tessera
{
/// The value that an entry of `Study/Vary` has in one case.
struct VariedEntry
{
  std::string path;
  std::string value;
  /// Entries that vary together have the same axis.
  unsigned axis = 0;
};

/// "Mesh/Cells = 8; Discretization/Degree = 2".
std::string describe(const std::vector<VariedEntry> &varied);

/// A solve, with its place in a study.
struct RunRecord
{
  RunReport report;
  std::vector<VariedEntry> varied;
  unsigned case_number = 0;
  unsigned dimension = 2;
  /// `Output/Residual history`.
  bool keeps_residual_history = false;
};

/// Runs that lie on one curve.
struct Sequence
{
  /// The varied entries that the runs have in common.
  std::string name;
  std::vector<const RunRecord *> runs;
};

/// Groups the runs that differ in nothing but their cycle and their values on @p axis.
std::vector<Sequence> sequences_along(const std::vector<RunRecord> &runs,
                                      std::optional<unsigned> axis);

/// Groups runs into the curves of a plot against @p abscissa. Adaptive cycles make a curve for each
/// case. Otherwise a curve follows one axis of the study along which the abscissa changes, by
/// preference one that varies the mesh.
std::vector<Sequence> sequences(const std::vector<RunRecord> &runs,
                                double (*abscissa)(const RunReport &));

inline double n_unknowns(const RunReport &report)
{
  return static_cast<double>(report.dofs);
}

inline double condition_number(const Spectrum &spectrum)
{
  return spectrum.lambda_max / spectrum.lambda_min;
}

bool has_cycles(const std::vector<RunRecord> &runs);
} // namespace tessera
