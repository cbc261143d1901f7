#pragma once

#include "tessera/multilevel/smoothing.h"
#include "tessera/strategy/traits.h"
#include "tessera/substructuring/options.h"

#include <optional>
#include <vector>

namespace tessera::strategy
{
/// The functions that BDDC works on.
enum class Space
{
  full,
  cell_means
};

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
  /// What the user calls the scaling that is asked for, and the means over faces.
  std::string scaling_name, faces_name = "faces";
};

/// A Request with all choices made.
struct Plan
{
  Space space = Space::full;
  substructuring::Options options;
  multilevel::Smoothing smoothing;
  std::vector<Choice> choices;
};

/// If the plan has Scaling::weights, the client must give Subdomain::weights. They are the
/// coefficients, unless the request has named others.
Plan plan_bddc(const Request &request, const Traits &traits);

/// Whether the plan may have the cell means, as far as is known before there are subdomains.
bool may_use_cell_means(const Request &request, const Traits &traits);

/// Whether the coefficient jumps or is anisotropic in some subdomain, or cells are flat or warped.
/// Then neither BDDC without eigenproblems nor a point smoother converges fast.
bool is_rough(const Traits &traits);

/// Why BDDC has the levels that it has; empty if their number was given.
std::string reason_for_levels(const Plan &plan);
} // namespace tessera::strategy
