#pragma once

#include "tessera/algebra/subdomain.h"

#include <memory>

namespace tessera::substructuring
{
/// The symbolic analysis for a multifrontal Cholesky factorization that eliminates a subdomain's
/// interior unknowns and leaves the dense Schur complement on its interface.
struct EliminationTree
{
  /// A dense matrix in which some unknowns are eliminated.
  struct Front
  {
    /// Local unknowns: the pivots, the other interior ones, and those of the interface.
    std::vector<unsigned> rows;
    unsigned n_pivots = 0, n_interior = 0;
    /// The front that receives the Schur complement.
    unsigned parent = 0;
    /// Where the rows after the pivots lie in the parent, for Kernels::extend_add.
    std::vector<unsigned> position, run;
    /// Matrix entries: the index of the value, and its place in the front. Those of the interior
    /// come first.
    std::vector<std::pair<unsigned, unsigned>> entries;
    std::size_t n_interior_entries = 0;
    /// The fronts whose first descendant this one is, itself included: they start here.
    std::vector<unsigned> opens;
    std::size_t workspace_offset = 0, factor_offset = 0;
  };

  /// A matrix entry between the interior and the interface.
  struct Coupling
  {
    unsigned value, interior, interface;
  };

  /// @p interface lists the unknowns that are kept, in the order of the Schur complement. Better
  /// orderings are tried where they could pay off over @p n_uses factorizations.
  EliminationTree(const SparseMatrix &matrix, const std::vector<unsigned> &interface,
                  std::size_t n_uses);

  /// Children come before parents. The last front is the interface, and has no pivots.
  std::vector<Front> fronts;
  std::vector<Coupling> couplings;
  std::size_t workspace_size = 0, factor_size = 0, largest_front = 0;
};

/// One tree for each subdomain, shared by those with the same pattern and interface.
std::vector<std::shared_ptr<const EliminationTree>>
analyze(const std::vector<Subdomain> &subdomains,
        const std::vector<const std::vector<unsigned> *> &interfaces);
} // namespace tessera::substructuring
