#pragma once

#include "tessera/algebra/graph.h"

namespace tessera::substructuring
{
/// The interior unknowns in the order of their elimination, in groups that are eliminated together.
struct Ordering
{
  std::vector<unsigned> unknowns;
  /// Where each group ends.
  std::vector<unsigned> ends;
};

/// A nested dissection that halves the range of the unknowns' numbers. It takes one pass over the
/// matrix, and is good if the numbers follow a space-filling curve.
Ordering dissect_by_numbers(const Graph &graph, const std::vector<unsigned> &interface);

/// Constrained minimum degree (CAMD), which counts the fill on the interface. With @p dissect, the
/// order also respects a nested dissection by METIS.
Ordering order_by_degree(const Graph &graph, const std::vector<unsigned> &interface, bool dissect);
} // namespace tessera::substructuring
