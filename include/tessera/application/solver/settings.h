#pragma once

#include "tessera/application/solver/bddc_settings.h"
#include "tessera/solver/stopping_rule.h"

#include <string>

namespace tessera
{
/// The `Solver` subsection.
struct SolverSettings : StoppingRule
{
  enum class Eigenvalues
  {
    estimate,
    converged,
    full
  };
  /// The most eigenvalues of a full spectrum. So many take 400 MB and about half a minute.
  static constexpr unsigned most_eigenvalues = 5000;

  std::string preconditioner = "bddc";
  Eigenvalues spectrum = Eigenvalues::estimate;
  /// Threads on each rank; auto shares a machine's cores among its ranks.
  std::optional<unsigned> threads;
  BddcSettings bddc;

  void declare_parameters(dealii::ParameterHandler &prm);
};
} // namespace tessera
