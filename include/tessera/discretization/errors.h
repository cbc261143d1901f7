#pragma once

#include "tessera/discretization/solution.h"

namespace tessera
{
struct ErrorNorms
{
  double l2 = 0;
  /// The broken H1 seminorm. The gradient of a mixed method is -rho^-1 times its flux.
  double h1 = 0;
};

/// Collective. The gradient of @p exact is taken by finite differences inside each cell.
ErrorNorms error_norms(const Solution &solution, const Expression &exact);

/// Collective.
double root_of_sum(MPI_Comm communicator, const std::vector<double> &squares);

/// Collective. The squared residual error indicator of each owned cell. With the flux q, the
/// gradient g, and on each facet the larger and the smaller of the two coefficients,
///
///     h^2 / rho |f - c (u - u_c) - div q|^2 + h^2 rho |curl g|^2
///       + sum over facets of  h / rho_max |[q . n]|^2 + h rho_min |[g x n]|^2
///                             + rho_min / h |[u]|^2.
///
/// Terms that a method satisfies exactly vanish by themselves. The last is there only if
/// @p with_value_jumps.
std::vector<double> squared_error_indicators(const Solution &solution, bool with_value_jumps);
} // namespace tessera
