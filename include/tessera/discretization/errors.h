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

/// Collective. The largest mass defect of a cell: its source minus the outflow, where the flux
/// through a facet is the mean of what its two cells compute. Needs Solution::import_neighbors().
double largest_mass_defect(const Solution &solution);

/// Collective. The squared residual error indicator of each local cell, correct for the patches'
/// cells and the home cells. With the flux q, the gradient g, and on each facet the larger and the
/// smaller of the two coefficients,
///
///     h^2 / rho |f - div q|^2 + h^2 rho |curl g|^2
///       + sum over facets of  h / rho_max |[q . n]|^2 + h rho_min |[g x n]|^2
///                             + rho_min / h |[u]|^2.
///
/// Terms that a method satisfies exactly vanish by themselves. The last is there only if
/// @p with_value_jumps. Needs Solution::import_neighbors().
std::vector<double> squared_error_indicators(const Solution &solution, bool with_value_jumps);
} // namespace tessera
