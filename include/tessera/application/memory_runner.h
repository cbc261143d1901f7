#pragma once

#include "tessera/application/study.h"
#include "tessera/mesh/mesh.h"
#include "tessera/output/mean_arrays.h"
#include "tessera/substructuring/local/elimination_tree.h"

namespace tessera
{
/// Runs studies on this process alone, for a caller who wants arrays and no files. MPI must have
/// been started. One object serves one call at a time.
class MemoryRunner
{
public:
  /// One run of a study.
  struct Result
  {
    /// The text of a summary.json with this one run.
    std::string summary;
    /// One for a steady problem, one for each time of a report, or none for an upscaling.
    std::vector<MeanArrays> fields;
    /// The tables and exports that the program would write beside the summary, by name.
    std::map<std::string, std::string> files;
  };

  /// @p arrays take the place of the files that their entries name. Throws InputError, or
  /// parallel::SharedFailure, also if a solve does not converge.
  std::vector<Result> run(const Study &study, const CoefficientSettings::Arrays &arrays,
                          std::ostream &log);

private:
  /// Those of the last run, which the next may need again, as in a Monte Carlo loop.
  Mesh spare_mesh;
  substructuring::TreeMemo trees;
};
} // namespace tessera
