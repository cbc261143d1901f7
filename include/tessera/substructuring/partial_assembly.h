#pragma once

#include "tessera/substructuring/condensation.h"
#include "tessera/substructuring/local/constrained_problem.h"

#include <optional>

namespace tessera::substructuring
{
/// What BDDC and FETI-DP are built from: the Schur complement S of the interface, the scaling, and
/// the factors of S~, which is assembled in the primal constraints only (Li and Widlund). The
/// coarse problem of S~ is again a sum of subdomain matrices, so the next level can be a Bddc.
class PartialAssembly : public Condensation
{
public:
  /// Condensation explains the arguments. All functions are collective.
  PartialAssembly(const Interface &interface, const std::vector<Subdomain> &subdomains,
                  const Options &options, const double *only_load = nullptr);

  /// The product with S.
  void multiply(const ConstBlock &interface_in, const Block &interface_out) const;

  /// Replaces the shares of one load by their product with S~^-1.
  void solve_shares(double *shares) const;

  /// These two are not collective.
  const ConstrainedProblem &problem(std::size_t subdomain) const { return constrained[subdomain]; }
  const Constraints &constraints(std::size_t subdomain, std::size_t part) const
  {
    return *rules->of(subdomain)[part].constraints;
  }

protected:
  std::size_t memory_of_factors() const;
  Slice coarse_slice(const Block &coarse, std::size_t subdomain) const;

  std::vector<ConstrainedProblem> constrained;
  std::vector<Key> coarse_keys;
  std::uint64_t n_coarse = 0;
  std::unique_ptr<LocalVectorSolver> coarse_solver;
  mutable std::vector<double> coarse_vector;

private:
  void factor_constrained_problems(const std::vector<Subdomain> &subdomains,
                                   const Options &options);

  std::optional<ClassRules> rules;
  std::vector<std::size_t> coarse_offsets;
};
} // namespace tessera::substructuring
