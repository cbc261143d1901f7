#pragma once

#include "tessera/solver/bddc/settings.h"

#include <string>

namespace tessera
{
/// The `Solver` subsection.
struct SolverSettings
{
  enum class Criterion
  {
    error,
    full,
    interface,
    /// In place of `error` where nothing but the energy is wanted; no entry names it.
    energy
  };

  std::string preconditioner = "bddc";
  double tolerance = 1e-8;
  Criterion criterion = Criterion::error;
  unsigned maximum_iterations = 1000;
  /// `Spectrum = converged`.
  bool converged_spectrum = false;
  /// Threads on each rank; auto shares a machine's cores among its ranks.
  std::optional<unsigned> threads;
  BddcSettings bddc;

  void declare_parameters(dealii::ParameterHandler &prm);
};
} // namespace tessera
