#pragma once

#include "tessera/substructuring/interface.h"
#include "tessera/substructuring/local/local_schur.h"
#include "tessera/substructuring/options.h"
#include "tessera/support/parallel/threads.h"

namespace tessera::substructuring
{
/// Static condensation: it eliminates the subdomains' interiors, and leaves the Schur complement
/// S = sum_i S_i on the interface.
///
/// All functions are collective. Vectors named `interface` hold this rank's entries of
/// Interface::interface_range(). A subdomain treats all loads of a block while its factors are in
/// the cache. One object serves one call at a time.
class Condensation
{
public:
  /// @p interface must outlive this object; @p subdomains need not. Throws
  /// parallel::SharedFailure if a matrix is not positive semidefinite.
  ///
  /// Naming the local right-hand side @p only_load saves memory, and makes others slower. Both it
  /// and @p subdomains must then outlive this object too.
  Condensation(const Interface &interface, const std::vector<Subdomain> &subdomains,
               const Options &options, const double *only_load);

  /// Eliminates the interior unknowns from local right-hand sides, in place. Returns this rank's
  /// shares of their energies b_I . A_II^-1 b_I.
  std::vector<double> condense(const Block &locals, const Block &interface_rhs) const;

  /// Turns the results of condense() into the local solutions with these interface values.
  void extend(const ConstBlock &interface_solutions, const Block &locals) const;

  /// Gives each subdomain its *share*, which is its own copy of its entries of the interface
  /// vectors, and calls `work(subdomain, share)`. Returns the shares of all, in the room of
  /// Interface::shares_for().
  template <typename Work>
  Block distribute(const ConstBlock &interface_in, Work work) const;
  /// The transpose of distribute(): sums the copies of each unknown.
  void export_shares(const Block &shares, const Block &interface_out) const;

  const Interface &interface;

protected:
  /// Replaces local right-hand sides by solutions, where `invert(vectors)` stands for S^-1.
  void solve_around(const Block &locals, const std::function<void(const Block &)> &invert) const;
  std::size_t memory_of_interiors() const;

  dense::Arena arena;
  std::vector<LocalSchur> schur;

private:
  /// The vectors with the entries that other ranks own.
  ConstBlock with_copies(const ConstBlock &interface_in) const;

  mutable std::vector<double> owned, ghosted;
};

template <typename Work>
Block Condensation::distribute(const ConstBlock &interface_in, Work work) const
{
  const ConstBlock values = with_copies(interface_in);
  Block shares = interface.shares_for(values.size());
  parallel::for_each(schur.size(),
                     [&](std::size_t s)
                     {
                       const Slice share = interface.share(shares, s);
                       for (std::size_t k = 0; k < values.size(); ++k)
                         interface.restrict_to(s, values[k], shares[k] + share.start);
                       work(s, share);
                     });
  return shares;
}
} // namespace tessera::substructuring
