#pragma once

#include "tessera/application/parameters/set.h"
#include "tessera/output/run_report.h"

#include <mpi.h>

namespace tessera
{
/// `tessera upscale`, which takes the options of OPM's upscale_perm and prints as that does.
class UpscaleCommand
{
public:
  /// @p arguments follow the word "upscale". Throws InputError.
  explicit UpscaleCommand(const std::vector<std::string> &arguments);

  /// Collective. The first rank writes the tensors to @p out and to the file of -output, and all
  /// else to the standard error. A coarse model goes to that file alone, if there is one. Throws
  /// parallel::SharedFailure.
  void run(MPI_Comm communicator, std::ostream &out) const;

private:
  std::string table(const RunReport &report) const;

  std::string file, output;
  /// Whether the file is a voxel image or another list of cell values, and no reservoir model.
  bool is_image = false;
  /// Those of -coarse.
  std::optional<Index3> blocks;
  ParameterSet entries{"tessera upscale"};
};
} // namespace tessera
