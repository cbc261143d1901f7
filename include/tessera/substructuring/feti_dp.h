#pragma once

#include "tessera/algebra/lanczos.h"
#include "tessera/substructuring/partial_assembly.h"

namespace tessera::substructuring
{
/// FETI-DP (Farhat, Lesoinne, Le Tallec, Pierson and Rixen) in the form of Li and Widlund. For the
/// problem S u = g, Lagrange multipliers join the subdomains' copies of the interface:
///
///     F lambda = d,     F = B S~^-1 B^T,     d = B S~^-1 R_D g,     M^-1 = B_D S~ B_D^T.
///
/// B takes the difference between each copy and that of the class's first subdomain. It leaves out
/// the pivots of the primal constraints, so no multiplier is redundant. B_D^T B = I - R R_D^T is
/// what the averaging removes from a function. M^-1 F therefore has the eigenvalues of BDDC, apart
/// from 1 (Mandel, Dohrmann and Tezaur).
///
/// All functions are collective. Vectors hold this rank's entries: `g` and `u` those of
/// Interface::interface_range(), and the others those of range().
class FetiDp
{
public:
  /// @p parts must outlive this object, and must have been made with Options::is_dual.
  explicit FetiDp(const PartialAssembly &parts);

  const parallel::Ranges &range() const { return multipliers; }
  /// F and M^-1.
  PreconditionedOperator iterated() const;
  /// d.
  std::vector<double> rhs(const double *g) const;
  /// B times the interface entries of a local vector.
  std::vector<double> jumps_of(const double *local) const;

  /// u = R_D^T S~^-1 (R_D g - B^T lambda), which is the mean of the subdomains' solutions.
  void solution(const double *g, const double *lambda, double *u) const;
  /// Its residual g - S u, which equals R^T S~ B_D^T (d - F lambda).
  void primal_residual(const double *dual_residual, double *result) const;
  std::size_t n_primal_entries() const { return parts.interface.halo().n_owned(); }

private:
  /// All subdomains' copies of their interface unknowns; see Interface::share().
  using Shares = std::vector<double>;

  /// Calls `work(problem, share)` for each subdomain.
  template <typename Work>
  Shares each(Shares shares, Work work) const;
  /// R, and R R^T.
  Shares copies_of(const double *interface) const;
  Shares summed(Shares shares) const;
  Shares scaled(Shares shares, bool transposed) const;
  /// Keeps the copies of each class's first subdomain, and zeroes the others.
  Shares of_first(Shares shares) const;
  /// Between the multipliers and their places.
  Shares placed(const double *lambda) const;
  void pick(const Shares &shares, double *lambda) const;

  /// B, and B^T.
  void jump(const Shares &shares, double *result) const;
  Shares forces(const double *lambda) const;
  /// S~ B_D^T.
  Shares forces_of_jump(const double *jump) const;
  void multiply(const double *lambda, double *result) const;
  void precondition(const double *jump, double *result) const;

  const PartialAssembly &parts;
  /// Where each subdomain starts in Shares, and the end.
  std::vector<std::size_t> starts{0};
  std::vector<bool> is_first;
  /// The entry of Shares that each multiplier ties to the first copy.
  std::vector<std::size_t> places;
  parallel::Ranges multipliers;
};
} // namespace tessera::substructuring
