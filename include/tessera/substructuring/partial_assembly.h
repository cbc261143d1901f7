#pragma once

#include "tessera/substructuring/local/constrained_problem.h"
#include "tessera/support/parallel/threads.h"

#include <optional>

namespace tessera::substructuring
{
/// What BDDC and FETI-DP are built from: the Schur complement S of the interface, the scaling, and
/// the factors of S~, which is assembled in the primal constraints only (Li and Widlund). The
/// coarse problem of S~ is again a sum of subdomain matrices, so the next level can be a Bddc.
///
/// All functions are collective. Vectors named `interface` hold this rank's entries of
/// Interface::interface_range(). A subdomain treats all loads of a block while its factors are in
/// the cache. One object serves one call at a time.
class PartialAssembly
{
public:
  /// @p interface must outlive this object; @p subdomains need not. Throws
  /// parallel::SharedFailure if a matrix is not positive semidefinite.
  ///
  /// Naming the local right-hand side @p only_load saves memory, and makes others slower. Both it
  /// and @p subdomains must then outlive this object too.
  PartialAssembly(const Interface &interface, const std::vector<Subdomain> &subdomains,
                  const Options &options, const double *only_load = nullptr);

  /// Eliminates the interior unknowns from local right-hand sides, in place. Returns this rank's
  /// shares of their energies b_I . A_II^-1 b_I.
  std::vector<double> condense(const Block &locals, const Block &interface_rhs) const;

  /// Turns the results of condense() into the local solutions with these interface values.
  void extend(const ConstBlock &interface_solutions, const Block &locals) const;

  /// The product with S.
  void multiply(const ConstBlock &interface_in, const Block &interface_out) const;

  /// Gives each subdomain its *share*, which is its own copy of its entries of the interface
  /// vectors, and calls `work(subdomain, share)`. Returns the shares of all, in the room of
  /// Interface::shares_for().
  template <typename Work>
  Block distribute(const ConstBlock &interface_in, Work work) const;
  /// The transpose of distribute(): sums the copies of each unknown.
  void export_shares(const Block &shares, const Block &interface_out) const;
  /// Replaces the shares of one load by their product with S~^-1.
  void solve_shares(double *shares) const;

  /// These two are not collective.
  const ConstrainedProblem &problem(std::size_t subdomain) const { return constrained[subdomain]; }
  const Constraints &constraints(std::size_t subdomain, std::size_t part) const
  {
    return *rules->of(subdomain)[part].constraints;
  }

  const Interface &interface;

protected:
  std::size_t memory_of_factors() const;
  Slice coarse_slice(const Block &coarse, std::size_t subdomain) const;

  std::vector<ConstrainedProblem> constrained;
  std::vector<Key> coarse_keys;
  std::uint64_t n_coarse = 0;
  std::unique_ptr<LocalVectorSolver> coarse_solver;
  mutable std::vector<double> coarse_vector;

private:
  void factor_interiors(const std::vector<Subdomain> &subdomains, const double *only_load);
  void factor_constrained_problems(const std::vector<Subdomain> &subdomains,
                                   const Options &options);
  /// The vectors with the entries that other ranks own.
  ConstBlock with_copies(const ConstBlock &interface_in) const;

  dense::Arena arena;
  std::vector<LocalSchur> schur;
  std::optional<ClassRules> rules;
  std::vector<std::size_t> coarse_offsets;
  mutable std::vector<double> ghosted;
};

template <typename Work>
Block PartialAssembly::distribute(const ConstBlock &interface_in, Work work) const
{
  const ConstBlock values = with_copies(interface_in);
  Block shares = interface.shares_for(values.size());
  parallel::for_each(constrained.size(),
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
