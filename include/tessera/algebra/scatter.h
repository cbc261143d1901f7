#pragma once

#include "tessera/algebra/subdomain.h"
#include "tessera/support/parallel/communication.h"

namespace tessera
{
/// Connects a local vector with a distributed one, of whose entries it holds copies. All functions
/// are collective.
class Scatter
{
public:
  Scatter() = default;
  /// @p numbers names an entry in @p ranges for each entry of the local vector.
  Scatter(MPI_Comm communicator, const parallel::Ranges &ranges,
          std::vector<std::uint64_t> numbers);

  /// Sums the copies into this rank's entries.
  void gather(const double *local, double *owned) const;
  /// The transpose of gather().
  void spread(const double *owned, double *local) const;

  std::size_t local_size() const { return entries.size(); }
  std::size_t memory() const { return dense::memory_of(entries, ghosted); }

private:
  parallel::Halo halo;
  std::vector<unsigned> entries;
  mutable std::vector<double> ghosted;
};

/// The keys of a local vector's entries.
std::vector<Key> local_keys(const std::vector<Subdomain> &subdomains);

/// Applies a LocalVectorSolver to distributed vectors. Entries that no subdomain has become zero.
class KeyedSolver
{
public:
  /// Collective. The arguments are those of Scatter; the numbers are often local_keys().
  KeyedSolver(MPI_Comm communicator, const parallel::Ranges &ranges,
              const std::vector<std::uint64_t> &numbers);

  const Scatter &scatter() const { return copies; }
  bool holds(std::size_t owned_entry) const { return shares[owned_entry] > 0; }
  std::size_t memory() const { return copies.memory() + dense::memory_of(shares, local); }

  /// Collective. For each entry of a local vector, one over the number of its copies.
  std::vector<double> local_shares() const;
  /// Collective. The mean of each entry's copies in the local vector @p values.
  void average(const double *values, double *owned) const;
  /// Collective. @p in and @p out may be the same.
  void apply(const LocalVectorSolver &solver, const ConstBlock &in, const Block &out) const;

private:
  Scatter copies;
  /// Equal shares turn a residual into a local right-hand side, and copies into one value.
  std::vector<double> shares;
  mutable std::vector<double> local;
};
} // namespace tessera
