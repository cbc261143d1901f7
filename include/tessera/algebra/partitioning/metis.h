#pragma once

#include "tessera/algebra/graph.h"

namespace tessera
{
/// Splits a graph into at most @p n_parts parts of about equal size with METIS, cutting edges of
/// small total weight (1 each if @p edge_weights is empty). Parts with near numbers lie near each
/// other.
std::vector<int> partition_graph(const Graph &graph, int n_parts,
                                 const std::vector<int> &edge_weights = {});
} // namespace tessera
