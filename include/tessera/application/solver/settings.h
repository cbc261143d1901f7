#pragma once

#include "tessera/application/solver/bddc_settings.h"
#include "tessera/solver/stopping_rule.h"

#include <string>

namespace tessera
{
/// The `Solver` subsection.
struct SolverSettings : StoppingRule
{
  std::string preconditioner = "bddc";
  /// `Spectrum = converged`.
  bool converged_spectrum = false;
  /// Threads on each rank; auto shares a machine's cores among its ranks.
  std::optional<unsigned> threads;
  BddcSettings bddc;

  void declare_parameters(dealii::ParameterHandler &prm);
};
} // namespace tessera
