#pragma once

#include "tessera/multilevel/aggregates/rules.h"
#include "tessera/multilevel/blocks/smoothing.h"
#include "tessera/strategy/spaces.h"
#include "tessera/substructuring/options.h"

#include <optional>
#include <vector>

namespace tessera::strategy
{
/// In the order of substructuring::Scaling.
constexpr std::array<const char *, 4> scaling_names{"multiplicity", "coefficient", "stiffness",
                                                    "deluxe"};

struct Constraints
{
  bool vertices = false, edges = false, faces = false;
};

/// What a user has asked of BDDC. An empty optional leaves the choice to plan_bddc().
struct Request
{
  std::optional<Space> space;
  /// Spaces that the choice must pass over, as they have been tried on this system.
  std::vector<Space> too_slow;
  std::optional<substructuring::Scaling> scaling;
  std::optional<Constraints> constraints;
  /// On the finest level and on the others: above 1, or 0 for off.
  std::optional<double> threshold, coarse_threshold;
  /// At least 2.
  std::optional<unsigned> levels;
  /// Whether the subdomains come with Subdomain::coarse_basis.
  bool has_coarse_basis = false;
  /// Whether the user has set the subdomains, or wants to see the interface or its residual.
  bool studies_interface = false;
  /// See substructuring::Options. The first needs the full space, and no more than two levels.
  bool is_dual = false, keeps_eigenvalues = false;
  /// What the user calls the scaling that is asked for, and the means over faces.
  std::string scaling_name, faces_name = "faces";
};

/// A Request with all choices made.
struct Plan
{
  Space space = Space::full;
  substructuring::Options options;
  multilevel::Smoothing smoothing;
  /// For the spaces of merges_subdomains().
  std::optional<multilevel::AggregationRules> aggregation;
  /// The space to move to if PCG is_lagging() behind `patience`.
  std::optional<Space> fallback;
  unsigned patience = 0;
  std::vector<Choice> choices;
};

/// If the plan has Scaling::weights, the client must give Subdomain::weights. They are the
/// coefficients, unless the request has named others.
Plan plan_bddc(const Request &request, const Traits &traits);

/// The space that the plan will have if the coefficient and the cells are regular, which is all
/// that can be said before there are subdomains. If merges_subdomains() holds for it, the plan has
/// such a space in any case.
Space likely_space(const Request &request, Traits traits);

/// Whether a solve that has reached this relative residual should be given up: if it would not
/// reach 1e-8 in @p patience iterations at its rate so far, or has taken twice as many.
bool is_lagging(unsigned patience, unsigned iteration, double residual);

/// Whether the coefficient jumps or is anisotropic in some subdomain, or cells are flat or warped.
/// Then neither BDDC without eigenproblems nor a point smoother converges fast.
bool is_rough(const Traits &traits);

/// Why BDDC has the levels that it has; empty if their number was given.
std::string reason_for_levels(const Plan &plan);
} // namespace tessera::strategy
