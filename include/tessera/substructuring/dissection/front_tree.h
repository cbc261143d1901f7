#pragma once

#include "tessera/algebra/box_order.h"
#include "tessera/substructuring/interface.h"
#include "tessera/support/parallel/threads.h"

namespace tessera::substructuring
{
/// The order in which Dissection eliminates the interface. The rank's subdomains are halved again
/// and again, as BoxOrder halves their grid. Each of the regions is a *front*, which eliminates the
/// unknowns that its two halves share with each other and with no one else.
///
/// An unknown's *step* is its place in the elimination. The unknowns that other ranks share are
/// never eliminated, and have the last steps.
class FrontTree
{
public:
  struct Front
  {
    /// Its subdomains. A front with two or more has two children.
    unsigned first, last;
    std::vector<unsigned> children = {};
    /// The steps of its unknowns, in increasing order. It eliminates the first `n_pivots`.
    std::vector<unsigned> rows = {};
    unsigned n_pivots = 0;
    /// Where the other rows lie in the parent; see dense::Kernels::extend_add.
    std::vector<unsigned> position = {}, run = {};
  };

  FrontTree(const Interface &interface, const std::vector<Subdomain> &subdomains,
            const BoxOrder::Index &grid);

  /// Calls `visit(front)` for the numbers of all fronts, on all threads, and for children before
  /// their parents. The second function has the reverse order.
  void upwards(const std::function<void(unsigned)> &visit) const;
  void downwards(const std::function<void(unsigned)> &visit) const;

  /// The steps of a subdomain's Interface::Boundary::unknowns.
  std::vector<unsigned> steps_of(std::size_t subdomain) const;
  std::size_t memory() const;

  /// Children come before parents, and the last front has all of the rank's subdomains.
  std::vector<Front> fronts;
  /// For each step, the entry of an interface vector.
  std::vector<unsigned> entries;

private:
  /// Adds a front and all below it, and returns its number. The subdomains lie in one region after
  /// @p cuts bisections of the grid.
  unsigned add_front(const std::vector<Subdomain> &subdomains, const BoxOrder &boxes, Front front,
                     unsigned cuts, unsigned depth);
  /// The lowest front with all sharers of a class, or the number of fronts if there is none.
  unsigned front_of(const Interface::Class &c) const;
  void number_steps();
  void find_rows(Front &front);

  const Interface &interface;
  /// For each class, the step of its first unknown.
  std::vector<unsigned> first_steps;
  /// A stage has ranges of fronts that do not depend on each other. Those of the first stage are
  /// whole subtrees, which one thread works through while they are in its cache.
  std::vector<std::vector<std::pair<unsigned, unsigned>>> stages;
};
} // namespace tessera::substructuring
