#pragma once

#include "tessera/multilevel/aggregates/aggregates.h"

namespace tessera::multilevel
{
/// The aggregates of a system of equations, whose near-null space has several modes; see
/// NearNullSpace.
///
/// The nodes form a scalar problem, in which two of them are coupled by the norm of their block
/// of the matrix. Its smoothed aggregates are a partition of unity. Each of those functions times
/// each mode is a basis function of the next level, so that level holds the modes exactly.
///
/// Two stiff bodies that touch in a vertex or an edge can turn against each other almost freely.
/// The next level holds that motion only if no function lives on both. So the scalar problem does
/// not couple them, and their aggregates stay apart on all levels.
class Modes
{
public:
  /// Collective. It takes Part::near_null_space from the parts of @p level.
  Modes(Level &level, double body_contrast);

  /// Collective. The number of modes that the parts of @p level have.
  static unsigned count(const Level &level);

  /// Collective. The smaller space of the current level, which then becomes the current one.
  Aggregates coarsen(const AggregateRule &rule);

private:
  /// Collective. For each part, the lower triangles of the Gram matrices of the aggregates'
  /// functions, side by side.
  std::vector<dense::Matrix> gram_matrices(const Aggregates &scalar, const Layout &coarse) const;

  unsigned n_modes;
  /// For each part, a row for each mode and a column for each unknown.
  std::vector<dense::Matrix> modes;
  /// For each part, the unknown of `nodes` that each unknown belongs to.
  std::vector<std::vector<unsigned>> node_of;
  Level nodes;
};

/// Collective. An aggregate that is too small to tell the modes apart has basis functions that are
/// zero. This makes the matrix of @p level definite on them.
void fill_empty_rows(Level &level);
} // namespace tessera::multilevel
