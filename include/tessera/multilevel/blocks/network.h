#pragma once

#include "tessera/multilevel/aggregates/rules.h"
#include "tessera/multilevel/blocks/block_matrix.h"
#include "tessera/multilevel/cycle.h"
#include "tessera/substructuring/options.h"

namespace tessera::multilevel
{
// Two solvers for the constants of a BlockMatrix. Their matrix is taken as a *network* of
// conductances, the sizes of its entries; that is exact for the DG schemes that couple only across
// facets. Both functions are collective.

/// BDDC on the subdomains of @p system, whose matrix is @p matrix. The blocks count as the second
/// of the levels in @p options.
std::unique_ptr<LevelSolver> bddc_on_network(const SubdomainSystem &system,
                                             const BlockMatrix &matrix,
                                             substructuring::Options options);

/// Cycles over aggregates of the blocks.
std::unique_ptr<LevelSolver> cycle_on_network(const BlockMatrix &matrix,
                                              const AggregationRules &rules,
                                              const substructuring::Options &options);
} // namespace tessera::multilevel
