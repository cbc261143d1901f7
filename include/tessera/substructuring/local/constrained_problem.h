#pragma once

#include "tessera/substructuring/constraints/class_rules.h"

namespace tessera::substructuring
{
/// One subdomain's share of a PartialAssembly.
///
/// The change of basis u = T (u_D, u_P) makes each primal constraint an unknown. A partial Cholesky
/// factorization of T^T S T eliminates the dual unknowns u_D and leaves the subdomain's coarse
/// matrix; its rows for u_P give the energy-minimal coarse basis (Li and Widlund's block Cholesky
/// form of BDDC). The factor takes the place of S in memory, and serves for products with S too.
class ConstrainedProblem
{
public:
  /// Factors, or factors again after constraints were added. Returns the places in the boundary of
  /// the unknowns that must become primal because the constraints leave a kernel that matters.
  /// @p tolerance is the relative size below which a pivot belongs to the kernel. With
  /// @p holds_any_kernel every kernel matters, and otherwise only one that the scaling leaves.
  std::vector<unsigned> factor(const Interface &interface, std::size_t index,
                               const Subdomain &subdomain, LocalSchur &schur,
                               const std::vector<PartRule> &rules, double tolerance,
                               bool holds_any_kernel, dense::Arena &arena);

  /// Hands over this subdomain's share of the coarse problem. A coarse unknown's key is the
  /// interface number of its pivot.
  Subdomain take_coarse_problem() { return std::move(coarse); }

  // A Number is a double, or dense::Lanes for several loads.

  /// x := S x.
  template <typename Number>
  void multiply(Number *x) const;

  /// Writes the coarse right-hand side, and replaces @p residual, which is padded to whole tiles,
  /// by the weighted solution of the constrained problem. Both substitutions follow each other, so
  /// the factor comes from memory once.
  template <typename Number>
  void solve(Number *residual, Number *coarse_rhs) const;

  /// Adds the weighted coarse basis functions with these coefficients.
  template <typename Number>
  void add_coarse_correction(const Number *coarse_solution, Number *result) const;

  /// The two halves of a solve with the partially assembled matrix, without weights. The coarse
  /// solve lies between them. @p x is padded to whole tiles, and is replaced by the solution.
  void start_solve(double *x, double *coarse_rhs) const;
  void finish_solve(const double *coarse_solution, double *x) const;

  /// x := D x or D^T x for the scaling D.
  template <typename Number>
  void scale(Number *x, bool transposed) const;
  /// x := T x or T^T x. Each constraint has the place of its pivot.
  template <typename Number>
  void change_basis(Number *x, bool transposed) const;

  /// The bytes outside the arena.
  std::size_t memory() const { return dense::memory_of(order, blocks, coefficients, primal_block); }

private:
  /// The constraints of one class: u[pivot] = primal - coefficients^T u[begin, begin + size).
  struct ClassBasis
  {
    unsigned begin, size, first_primal, n_primal;
    std::size_t offset;
  };

  /// Returns, for each primal unknown in turn, the position that is swapped with its own to give
  /// `order`.
  std::vector<unsigned> set_basis(const Interface &interface, std::size_t index,
                                  const Subdomain &subdomain);
  void transform(dense::Matrix &s) const;
  void set_coarse_problem(const Subdomain &subdomain, const dense::Matrix &eliminated,
                          const std::vector<double> &magnitudes);
  /// Each returns the coarse basis functions as rows.
  dense::Matrix minimal_basis(const dense::Matrix &eliminated) const;
  dense::Matrix prescribed_basis(const Subdomain &subdomain);
  void store_factor(dense::Matrix &eliminated, const std::vector<double> &pivots,
                    const std::vector<double> &magnitudes, double tolerance);
  void store_weighted(dense::Matrix rows, dense::Arena &arena);
  /// The product of @p x with the coefficients of the class's constraint @p c.
  template <typename Number>
  Number times_coefficients(const ClassBasis &b, unsigned c, const Number *x) const;
  /// x += sign E primal.
  template <typename Number>
  void add_coefficients(double sign, const Number *primal, Number *x) const;
  /// The change to the new basis, which overwrites @p rhs, and forward substitution. The result is
  /// in `order`, and ends with the coarse right-hand side. It is valid until this thread's next
  /// call.
  template <typename Number>
  Number *substitute_forward(Number *rhs) const;
  /// Backward substitution on @p ordered, which it overwrites and which ends with the values of the
  /// constraints, and the change back to the original basis.
  template <typename Number>
  void substitute_back(Number *ordered, Number *result) const;
  /// The vector with a 1 at a zero pivot, whose entry in the factor is @p diagonal.
  std::vector<double> kernel_vector(std::size_t dual, double diagonal) const;
  bool kernel_matters(std::vector<double> z, double shift) const;

  const Interface::Boundary *boundary = nullptr;
  const std::vector<PartRule> *part_rules = nullptr;
  /// Places in the boundary: the dual unknowns, then the pivots of the primal ones.
  std::vector<unsigned> order;
  std::size_t n_dual = 0;
  std::vector<ClassBasis> blocks;
  std::vector<double> coefficients;
  /// T^T S T is L L^T, less the shifts of zero pivots, plus the primal block.
  double *packed = nullptr;
  std::vector<std::pair<unsigned, double>> pivot_shifts;
  std::vector<double> primal_block;
  bool is_prescribed = false;
  /// The weighted coarse basis functions, one padded column each, and the room for them.
  double *basis = nullptr;
  std::size_t basis_capacity = 0;
  Subdomain coarse;
};
} // namespace tessera::substructuring
