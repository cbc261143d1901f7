#pragma once

#include "tessera/multilevel/aggregates/level.h"
#include "tessera/multilevel/aggregates/rules.h"

namespace tessera::multilevel
{
/// Solves for the nearly singular modes of small groups of unknowns that large positive entries tie
/// together.
///
/// The facets of a hanging face between a stiff cell and soft ones are such a group. The stiff cell
/// sees only their mean, so their differences have almost no energy. Neither a point smoother nor
/// an aggregate corrects those differences. PCG would converge slowly, or not notice them at all.
class LocalSolves
{
public:
  /// Collective.
  LocalSolves(const Level &level, const AggregationRules &rules);

  /// Collective. Adds the groups' solutions for the residual @p in to @p out.
  void add(double *out, const double *in) const;
  std::size_t memory() const;

private:
  struct Entry
  {
    unsigned row, column;
    double value;
  };

  std::shared_ptr<const Layout> layout;
  /// For each part, the entries of the groups' inverses.
  std::vector<std::vector<Entry>> inverses;
  bool has_groups = false;
  mutable SharedEntries shared;
};
} // namespace tessera::multilevel
