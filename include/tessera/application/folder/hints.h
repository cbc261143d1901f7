#pragma once

#include "tessera/application/solver/bddc_settings.h"

namespace tessera
{
/// What an export says of its system beyond the matrices, so that a solve from the folder makes the
/// same choices and stops at the same point. The defaults suit the folder of another program.
struct FolderHints
{
  FolderHints() = default;
  /// For a run with these settings.
  FolderHints(const strategy::Traits &traits, const BddcSettings &bddc);
  /// Reads the file if there is one. Throws InputError.
  static FolderHints read(const std::string &path);
  std::string text() const;

  strategy::Traits traits;
  /// The scaling and the constraint that the subdomains' weights and means are those of.
  std::string weights = "coefficient", means = "faces";
  double exponent = 1;
  /// The lowest of Load::datum. If it is given, the rows that do not sum to zero lie next to given
  /// values, as they do in a diffusion problem.
  std::optional<double> datum;
};
} // namespace tessera
