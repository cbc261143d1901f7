#pragma once

#include "tessera/substructuring/local/constrained_problem.h"

#include <optional>

namespace tessera::substructuring
{
/// The Schur complement S of the interface and its BDDC preconditioner (Dohrmann; Li and Widlund)
///
///     M^-1 = R_D^T S~^-1 R_D,
///
/// where S~ is assembled in the primal constraints only and R_D restricts with the scaling. The
/// eigenvalues of M^-1 S are at least 1. The coarse problem is again a sum of subdomain matrices,
/// so the next level is another object of this class.
///
/// All functions are collective. Vectors named `interface` hold this rank's entries of
/// Interface::interface_range(). A subdomain treats all loads of a block while its factors are in
/// the cache. One object serves one call at a time.
class Bddc : public LocalVectorSolver
{
public:
  /// @p interface must outlive this object; @p subdomains need not. Throws
  /// parallel::SharedFailure if a matrix is not positive semidefinite.
  ///
  /// Naming the local right-hand side @p only_load saves memory, and makes others slower. Both it
  /// and @p subdomains must then outlive this object too.
  Bddc(const Interface &interface, const std::vector<Subdomain> &subdomains, const Options &options,
       const double *only_load = nullptr);

  /// Eliminates the interior unknowns from local right-hand sides, in place. Returns this rank's
  /// shares of their energies b_I . A_II^-1 b_I.
  std::vector<double> condense(const Block &locals, const Block &interface_rhs) const;

  /// Turns the results of condense() into the local solutions with these interface values.
  void extend(const ConstBlock &interface_solutions, const Block &locals) const;

  void multiply(const ConstBlock &interface_in, const Block &interface_out) const;
  void precondition(const ConstBlock &interface_in, const Block &interface_out) const;

  /// The preconditioner for the whole system: exact interior solves around M^-1.
  void solve_block(const Block &locals) const override;
  void solve(double *local) const override { solve_block({local}); }

  std::vector<std::uint64_t> coarse_sizes() const override;
  std::size_t memory() const override;

  /// The number of primal constraints on a part of a subdomain's boundary. Not collective.
  std::size_t n_primal(std::size_t subdomain, std::size_t part) const;

  /// The averaged coarse basis function @p number, as a local vector.
  std::vector<double> coarse_basis_function(std::uint64_t number) const;

private:
  void factor_interiors(const std::vector<Subdomain> &subdomains, const double *only_load);
  void factor_constrained_problems(const std::vector<Subdomain> &subdomains,
                                   const Options &options);
  /// Calls `work(subdomain, share)` with each subdomain's entries of the interface vectors. Returns
  /// the shares of all.
  template <typename Work>
  Block distribute(const ConstBlock &interface_in, Work work) const;
  void export_shares(const Block &shares, const Block &interface_out) const;
  Slice coarse_slice(const Block &coarse, std::size_t subdomain) const;
  /// Returns the shares.
  Block solve_constrained(const ConstBlock &interface_in, const Block &coarse) const;
  void add_coarse_correction(const Block &coarse, const Block &shares,
                             const Block &interface_out) const;

  const Interface &interface;
  dense::Arena arena;
  std::vector<LocalSchur> schur;
  std::optional<ClassRules> rules;
  std::vector<ConstrainedProblem> constrained;
  std::vector<std::size_t> coarse_offsets;
  std::vector<Key> coarse_keys;
  std::uint64_t n_coarse = 0;
  std::unique_ptr<LocalVectorSolver> coarse_solver;
  mutable std::vector<double> ghosted, coarse_vector, owned;
};
} // namespace tessera::substructuring
