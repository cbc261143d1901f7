#pragma once

#include "tessera/algebra/subdomain.h"

#include <map>
#include <memory>
#include <mutex>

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

/// The trees of one solve, for the next to take if it has subdomains with the same patterns. A tree
/// that is taken is the one that would have been built.
class TreeMemo
{
public:
  /// While it exists, analyze() on this thread uses the memo. Its end drops the trees that were not
  /// needed in that time.
  class Use
  {
  public:
    explicit Use(TreeMemo &memo);
    ~Use();
    Use(const Use &) = delete;
    Use &operator=(const Use &) = delete;
  };

  /// The arguments are those of EliminationTree, and a hash of the first two. Thread safe.
  std::shared_ptr<const EliminationTree> tree(std::uint64_t hash, const SparseMatrix &matrix,
                                              const std::vector<unsigned> &interface,
                                              std::size_t n_uses);

private:
  struct Entry
  {
    std::vector<unsigned> columns, interface;
    std::shared_ptr<const EliminationTree> tree;
  };
  /// By the hash and the number of uses.
  using Entries = std::map<std::pair<std::uint64_t, std::size_t>, Entry>;

  std::mutex mutex;
  Entries earlier, current;
};

/// One tree for each subdomain, shared by those with the same pattern and interface.
std::vector<std::shared_ptr<const EliminationTree>>
analyze(const std::vector<Subdomain> &subdomains,
        const std::vector<const std::vector<unsigned> *> &interfaces);
} // namespace tessera::substructuring
