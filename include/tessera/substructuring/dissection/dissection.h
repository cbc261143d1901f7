#pragma once

#include "tessera/substructuring/condensation.h"
#include "tessera/substructuring/dissection/front_tree.h"

#include <tuple>

namespace tessera::substructuring
{
/// The inverse of S by nested dissection (George, 1973). It is the limit of multilevel BDDC in
/// which every interface unknown is primal, so PCG needs one iteration.
///
/// Each rank factors the fronts of its FrontTree as dense matrices. That leaves a Schur complement
/// on the unknowns that the ranks share, which goes to a DirectSolver. All functions are
/// collective.
class Dissection : public Condensation, public LocalVectorSolver
{
public:
  /// Condensation explains the arguments.
  Dissection(const Interface &interface, const std::vector<Subdomain> &subdomains,
             const Options &options, const double *only_load);

  /// The products with S and with S^-1.
  void multiply(const ConstBlock &interface_in, const Block &interface_out) const;
  void precondition(const ConstBlock &interface_in, const Block &interface_out) const;

  void solve_block(const Block &locals) const override;
  void solve(double *local) const override { solve_block({local}); }

  std::vector<std::uint64_t> coarse_sizes() const override;
  std::size_t memory() const override;

private:
  template <typename Number>
  class Substitution;

  /// Returns this rank's share of the matrix that is left.
  Subdomain factor();
  /// The lower triangle of a subdomain's Schur complement, in the order of its front's rows.
  dense::Matrix sorted_complement(const FrontTree::Front &front) const;
  /// In place, on interface vectors.
  void invert(const Block &vectors) const;

  FrontTree tree;
  /// For each front, its packed factor, and the start of its rows in a vector of all fronts' rows.
  std::vector<const double *> factors;
  std::vector<std::size_t> starts{0};
  std::unique_ptr<LocalVectorSolver> between_ranks;
  /// The rows of all fronts, for one load and for several.
  mutable std::tuple<std::vector<double>, std::vector<dense::Lanes>> work;
};
} // namespace tessera::substructuring
