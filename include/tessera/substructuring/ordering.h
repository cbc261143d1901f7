#pragma once

#include "tessera/substructuring/subdomain.h"

namespace tessera::substructuring
{
/// The adjacency lists of a symmetric matrix, without the diagonal.
struct Graph
{
  Graph() = default;
  explicit Graph(const SparseMatrix &matrix);

  int size() const { return static_cast<int>(start.size()) - 1; }

  std::vector<int> start{0};
  std::vector<int> neighbors;
};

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

/// Splits a graph into at most @p n_parts parts of about equal size with METIS, cutting edges of
/// small total weight (1 each if @p edge_weights is empty). Parts with near numbers lie near each
/// other.
std::vector<int> partition_graph(const Graph &graph, int n_parts,
                                 const std::vector<int> &edge_weights = {});
} // namespace tessera::substructuring
