#pragma once

#include "tessera/substructuring/interface.h"
#include "tessera/support/parallel/threads.h"

#include <utility>

namespace tessera::multilevel
{
/// What the aggregates need to know of a system of equations, such as elasticity.
struct NearNullSpace
{
  struct Place
  {
    /// Only the unknowns of one *node* have this number in common. They lie in the same parts.
    Key node;
    /// A *body* is a set of about equally stiff cells that hang together by faces. This is the
    /// rank's number for the stiffest body at the unknown.
    unsigned body;
  };

  /// Each row is a *mode*: a function that has no energy away from the boundary, such as a
  /// rigid-body motion. Each unknown has a column, and a place.
  dense::Matrix modes;
  std::vector<Place> places;
};

/// A subdomain so large that it is all the work of one thread. Its unknowns come in three runs:
/// those of its interior, the shared ones that it owns, and copies of those that others own.
struct Part
{
  /// Sums the entries that `for_each(emit)` gives into the matrix; see SparseRows::from_entries().
  /// An entry off the diagonal stands for its mirror image too.
  template <typename ForEach>
  void sum_entries(ForEach for_each)
  {
    const auto for_each_below = [&](auto emit)
    {
      diagonal.assign(size(), 0.0);
      for_each(
          [&](unsigned i, unsigned j, double value)
          {
            if (i == j)
              diagonal[i] += value;
            else
              emit(std::max(i, j), std::min(i, j), value);
          });
    };
    lower = SparseRows<double>::from_entries(size(), for_each_below);
    lower.merge_entries();
  }

  unsigned size() const { return n_owned + static_cast<unsigned>(copies.size()); }

  unsigned n_interior = 0, n_owned = 0;
  /// Shared unknowns are numbered through the ranks and their parts; these are the copies' numbers.
  std::vector<std::uint64_t> copies = {};
  /// The entries below the diagonal, in any order.
  SparseRows<double> lower = {};
  std::vector<double> diagonal = {};
  /// Empty, or a coupling of each unknown to itself. It adds nothing to the matrix, but makes
  /// weaker couplings count as weak, so that the unknown joins no aggregate along those.
  std::vector<double> self_couplings = {};
  /// Empty in a scalar problem.
  NearNullSpace near_null_space = {};
};

/// How the parts of all ranks share their unknowns. A *part vector* has an entry for each unknown
/// of a part. A vector of range() has those that the parts own, one part after the other.
class Layout
{
public:
  /// Collective.
  Layout(MPI_Comm communicator, const std::vector<Part> &parts);

  struct Extent
  {
    unsigned n_interior, n_owned, size;
    /// Where its own unknowns start in this rank's entries of range().
    std::size_t start;
  };

  MPI_Comm communicator() const { return comm; }
  const parallel::Ranges &range() const { return owned; }
  const std::vector<Extent> &parts() const { return extents; }
  std::size_t memory() const { return dense::memory_of(entries, shared); }

  /// One zero vector for each part.
  template <typename Number>
  std::vector<std::vector<Number>> part_vectors() const
  {
    std::vector<std::vector<Number>> vectors(extents.size());
    parallel::for_each(extents.size(), [&](std::size_t p) { vectors[p].resize(extents[p].size); });
    return vectors;
  }

  // These are collective. They touch only shared unknowns, so a vector may lack the interior.

  /// Gives the copies their owners' values.
  template <typename Vectors>
  void update_copies(Vectors &vectors) const
  {
    for_each_owned(vectors, [](auto &value, double &entry) { entry = value; });
    halo.update_copies(shared.data());
    for_each_copy(vectors, [](auto &value, double &entry) { value = entry; });
  }

  /// Adds the copies to their owners, and clears them.
  template <typename Vectors>
  void add_to_owners(Vectors &vectors) const
  {
    std::fill(shared.begin(), shared.end(), 0.0);
    for_each_copy(vectors, [](auto &value, double &entry) { entry += std::exchange(value, 0); });
    halo.add_to_owners(shared.data());
    for_each_owned(vectors, [](auto &value, double &entry) { value += entry; });
  }

  template <typename Vectors>
  void sum_copies(Vectors &vectors) const
  {
    add_to_owners(vectors);
    update_copies(vectors);
  }

  /// The number in range() of each unknown of each part.
  std::vector<std::vector<double>> numbers() const;

private:
  template <typename Vectors, typename Visitor>
  void for_each_owned(Vectors &vectors, Visitor visit) const
  {
    for (std::size_t p = 0, next = 0; p < extents.size(); ++p)
      for (unsigned i = extents[p].n_interior; i < extents[p].n_owned; ++i)
        visit(*(vectors[p].end() - (extents[p].size - i)), shared[next++]);
  }

  template <typename Vectors, typename Visitor>
  void for_each_copy(Vectors &vectors, Visitor visit) const
  {
    for (std::size_t p = 0, next = 0; p < extents.size(); ++p)
      for (unsigned i = extents[p].n_owned; i < extents[p].size; ++i)
        visit(*(vectors[p].end() - (extents[p].size - i)), shared[entries[next++]]);
  }

  MPI_Comm comm;
  std::vector<Extent> extents;
  parallel::Ranges owned;
  parallel::Halo halo;
  /// Each copy's entry of `shared`, which has this rank's shared unknowns and then their halo.
  std::vector<std::uint64_t> entries;
  mutable std::vector<double> shared;
};

/// Each part's shared entries of the input and the output of a product with vectors of
/// Layout::range(). The functions are collective.
struct SharedEntries
{
  explicit SharedEntries(const Layout &layout);

  /// Takes `in` from @p vector, and clears `out`.
  void spread(const Layout &layout, const double *vector);
  /// Adds `out` to @p vector.
  void add_to(const Layout &layout, double *vector);

  std::vector<std::vector<double>> in, out;
};

/// A matrix that is the sum of its parts' matrices. All functions are collective.
class Level
{
public:
  Level(MPI_Comm communicator, std::vector<Part> parts);

  /// On vectors of Layout::range().
  void multiply(double *out, const double *in) const;
  /// That of the sum, in part vectors.
  std::vector<std::vector<double>> diagonal() const;
  /// The same as a vector of Layout::range().
  std::vector<double> owned_diagonal() const;
  /// Over all ranks, on and below the diagonal.
  double n_entries() const;
  /// The parts that are not empty. The keys are the numbers in Layout::range().
  std::vector<Subdomain> subdomains() const;
  /// Not collective.
  std::size_t memory() const;

  std::vector<Part> parts;
  /// The smoother and the transfers keep it, and do not need the matrix.
  std::shared_ptr<const Layout> layout;

private:
  mutable SharedEntries shared;
};
} // namespace tessera::multilevel
