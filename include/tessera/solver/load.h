#pragma once

#include "tessera/solver/balance.h"

namespace tessera
{
/// The outward flux through a part of the boundary.
struct PrescribedFlux
{
  unsigned label;
  double flux;
};

struct SubdomainLoad
{
  /// A Dirichlet value, and the load of the equation that it replaces.
  struct Value
  {
    double value = 0, rhs = 0;
  };

  /// From the sources and the Neumann data, for each unknown.
  std::vector<double> rhs;
  /// One for each of Elimination::values.
  std::vector<Value> dirichlet;
  /// The Neumann data and the rates of wells, which the right-hand sides include.
  std::vector<PrescribedFlux> neumann;
};

/// The sources and the boundary data of one solve with a System.
struct Load
{
  /// Collective. @p shares has one entry for each subdomain. Zeros at the end of its vectors may be
  /// left out.
  Load(const System &system, std::vector<SubdomainLoad> shares,
       std::optional<unsigned> drop_direction);
  Load() = default;

  std::vector<SubdomainLoad> subdomains;
  /// In an experiment of upscaling, the axis along which the solution falls by 1.
  std::optional<unsigned> drop_direction;
  /// A local vector, see local_offsets(): the lowest Dirichlet value in each unknown's region.
  /// Solvers start from it, so that adding a constant to the data costs no digits. A time step
  /// starts from the one before, and has neither this nor `start`.
  std::vector<double> datum;
  /// That of the datum. Its residual is the right-hand side that solvers see.
  Balance start;
};
} // namespace tessera
