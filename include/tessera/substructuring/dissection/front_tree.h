#pragma once

#include "tessera/substructuring/interface.h"
#include "tessera/support/parallel/threads.h"

namespace tessera::substructuring
{
/// The order in which Dissection eliminates the interface. The list of the rank's subdomains is cut
/// in two again and again, each time where the two sides share the fewest unknowns for their sizes.
/// Each of the regions is a *front*, which eliminates the unknowns that its two sides share with
/// each other and with no one else.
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

  explicit FrontTree(const Interface &interface);

  /// Calls `visit(front)` for the numbers of all fronts, on all threads, and for children before
  /// their parents. The second function has the reverse order.
  void upwards(const std::function<void(unsigned)> &visit) const;
  void downwards(const std::function<void(unsigned)> &visit) const;

  /// The sum of `cost(front)` over the fronts that the busiest thread treats.
  double longest_path(const std::function<double(const Front &)> &cost) const;

  /// The steps of a subdomain's Interface::Boundary::unknowns.
  std::vector<unsigned> steps_of(std::size_t subdomain) const;
  std::size_t memory() const;

  /// Children come before parents, and the last front has all of the rank's subdomains.
  std::vector<Front> fronts;
  /// For each step, the entry of an interface vector.
  std::vector<unsigned> entries;

private:
  /// Adds a front and all below it, and returns its number. @p classes lie in its subdomains alone.
  unsigned add_front(Front front, std::vector<unsigned> classes, unsigned depth);
  /// The first subdomain of the front's second child.
  unsigned best_cut(const Front &front, const std::vector<unsigned> &classes) const;
  /// Gives the next steps to the unknowns of @p classes, and returns how many those are.
  unsigned add_steps(const std::vector<unsigned> &classes);
  void find_rows(Front &front);

  const Interface &interface;
  /// For each class, the step of its first unknown.
  std::vector<unsigned> first_steps;
  /// A stage has ranges of fronts that do not depend on each other. Those of the first stage are
  /// whole subtrees, which one thread works through while they are in its cache.
  std::vector<std::vector<std::pair<unsigned, unsigned>>> stages;
};
} // namespace tessera::substructuring
