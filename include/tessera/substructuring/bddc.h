#pragma once

#include "tessera/substructuring/partial_assembly.h"

namespace tessera::substructuring
{
/// The BDDC preconditioner for S (Dohrmann; Li and Widlund),
///
///     M^-1 = R_D^T S~^-1 R_D,
///
/// where R_D restricts with the scaling. The eigenvalues of M^-1 S are at least 1.
class Bddc : public PartialAssembly, public LocalVectorSolver
{
public:
  using PartialAssembly::PartialAssembly;

  void precondition(const ConstBlock &interface_in, const Block &interface_out) const;

  /// The preconditioner for the whole system: exact interior solves around M^-1.
  void solve_block(const Block &locals) const override;
  void solve(double *local) const override { solve_block({local}); }

  std::vector<std::uint64_t> coarse_sizes() const override;
  std::size_t memory() const override { return memory_of_factors(); }

  /// The averaged coarse basis function @p number, as a local vector.
  std::vector<double> coarse_basis_function(std::uint64_t number) const;

private:
  /// Returns the shares.
  Block solve_constrained(const ConstBlock &interface_in, const Block &coarse) const;
  void add_coarse_correction(const Block &coarse, const Block &shares,
                             const Block &interface_out) const;
};
} // namespace tessera::substructuring
