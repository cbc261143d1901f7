#pragma once

namespace tessera
{
/// When a solve ends; see solve().
struct StoppingRule
{
  enum class Criterion
  {
    /// The errors of the fluxes and of the solution are small.
    error,
    /// The residual of the whole system, or that of the interface, is small.
    full,
    interface,
    /// In place of `error` where nothing but the energy is wanted; no entry names it.
    energy
  };

  double tolerance = 1e-8;
  Criterion criterion = Criterion::error;
  unsigned maximum_iterations = 1000;
};
} // namespace tessera
