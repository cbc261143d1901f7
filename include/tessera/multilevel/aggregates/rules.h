#pragma once

#include <optional>

namespace tessera::multilevel
{
/// How one level's aggregates are found and smoothed. A *coupling* is the negative of an entry off
/// the diagonal. Its *strength* for an unknown is its share of that unknown's largest coupling.
struct AggregateRule
{
  /// An aggregate grows along couplings that have this strength for both their unknowns.
  double least_strength = 1;
  /// It grows by whole rings around its first unknown, until it has this size or so many rings.
  unsigned size = 1, rings = 1;
  /// An unknown takes this share of its value from the aggregates of its neighbours.
  double damping = 0;
  /// The strength that a neighbour needs for that.
  double least_smoothing_strength = 1;
  /// The most aggregates that an unknown takes values from.
  unsigned width = 1;
  /// An unknown whose row sum exceeds this share of its diagonal entry is left to the smoother.
  double largest_row_sum = 1;
};

/// How the levels of aggregates are built.
struct AggregationRules
{
  AggregateRule general;
  /// Another rule for the finest level.
  std::optional<AggregateRule> finest;
  /// The ratio of stiffness from which the bodies of a NearNullSpace were told apart.
  double body_contrast = 1;
  /// A level is the last if it has at most so many unknowns in all, or so many for each part.
  double largest_last_level = 0, largest_last_part = 0;
  /// It is also the last if it has more than this share of the unknowns of the level above.
  double slowest_coarsening = 1;
  /// Up to this size, the last level is factored however many parts it has.
  double largest_factored_level = 0;
  /// A level is visited twice if it has at most this share of the entries of the level above.
  double largest_repeated_level = 0;
  /// For LocalSolves: a positive entry ties two unknowns if it exceeds this share of the geometric
  /// mean of their diagonal entries.
  double least_tie = 1;
  unsigned largest_tied_group = 1;
};
} // namespace tessera::multilevel
