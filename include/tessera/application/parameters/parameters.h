#pragma once

#include "tessera/application/model/settings.h"
#include "tessera/application/solver/settings.h"
#include "tessera/output/settings.h"

namespace tessera
{
/// Everything that one simulation needs. Paths of input files are ready to be opened.
struct Parameters : ModelSettings
{
  /// If not empty, the subdomain matrices in it take the place of the model.
  std::string folder;
  SolverSettings solver;
  OutputSettings output;

  /// Declares all entries, in the order in which they are printed and assigned.
  void declare_parameters(dealii::ParameterHandler &prm);
};
} // namespace tessera
