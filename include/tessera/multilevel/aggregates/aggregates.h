#pragma once

#include "tessera/multilevel/aggregates/level.h"
#include "tessera/multilevel/aggregates/rules.h"

namespace tessera::multilevel
{
/// The rows of a prolongation P in one part. All have the same number of entries, filled up with
/// zeros, because loops of changing length would cost more than the zeros do.
struct Interpolation
{
  struct Entry
  {
    unsigned column;
    float weight;
  };

  const Entry *row(std::size_t i) const { return entries.data() + i * width; }
  Entry *row(std::size_t i) { return entries.data() + i * width; }

  /// 0 if the part has no aggregates.
  unsigned width = 0;
  std::vector<Entry> entries;
  /// The entries come in blocks of so many consecutive columns, of which the first is a multiple of
  /// this number.
  unsigned block = 1;
};

/// The smaller space of a level, part by part.
struct Aggregates
{
  std::vector<Interpolation> interpolations;
  /// The unknowns of the next level, without their matrices.
  std::vector<Part> parts;
};

/// Collective. Smoothed aggregation (Vanek, Mandel and Brezina, 1996) for a matrix whose near-null
/// vector is all ones. Each part groups the unknowns that it owns into *aggregates* of strongly
/// coupled ones. A basis function is 1 on one aggregate, and is then smoothed by a Jacobi step with
/// the strong couplings. Shared unknowns are not smoothed, so the next level shares only the
/// aggregates that contain them.
Aggregates find_aggregates(const Level &level, const AggregateRule &rule);
} // namespace tessera::multilevel
