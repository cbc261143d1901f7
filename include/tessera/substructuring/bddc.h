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
/// Interface::interface_range(). One object serves one call at a time.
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

  /// Eliminates the interior unknowns from a local right-hand side, in place. Returns this rank's
  /// share of their energy b_I . A_II^-1 b_I.
  double condense(double *local, double *interface_rhs) const;
  /// Turns the result of condense() into the local solution with these interface values.
  void extend(const double *interface_solution, double *local) const;

  void multiply(const double *interface_in, double *interface_out) const;
  void precondition(const double *interface_in, double *interface_out) const;

  /// The preconditioner for the whole system: exact interior solves around M^-1.
  void solve(double *local) const override;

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
  /// The interface vector with these owned entries.
  const double *import(const double *interface_in) const;
  void export_shares(double *interface_out) const;
  void solve_constrained(const double *interface_in) const;
  void add_coarse_correction(double *interface_out) const;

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
