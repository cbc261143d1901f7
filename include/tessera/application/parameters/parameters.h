#pragma once

#include "tessera/discretization/settings.h"
#include "tessera/output/settings.h"
#include "tessera/solver/settings.h"

namespace tessera
{
/// Everything that one simulation needs. Paths of input files are ready to be opened.
struct Parameters : ModelSettings
{
  SolverSettings solver;
  OutputSettings output;

  /// Declares all entries, in the order in which they are printed and assigned.
  void declare_parameters(dealii::ParameterHandler &prm);
};
} // namespace tessera
