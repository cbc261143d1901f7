#pragma once

#include "tessera/multilevel/blocks/block_matrix.h"
#include "tessera/multilevel/cycle.h"
#include "tessera/substructuring/bddc.h"

namespace tessera::multilevel
{
/// Solves for the constants of a BlockMatrix. Their matrix is taken as a network of conductances,
/// the sizes of its entries; that is exact for the DG schemes that couple only across facets.
///
/// A conductance between two subdomains becomes two of twice the size in series. The node between
/// them is BDDC's interface unknown, so there are half as many as there are blocks at the
/// interface, and all classes are faces.
class NetworkSolver : public LevelSolver
{
public:
  /// Collective. @p matrix is that of @p system. Its blocks count as the second of the levels in
  /// @p options.
  NetworkSolver(const SubdomainSystem &system, const BlockMatrix &matrix,
                substructuring::Options options);

  void vmult(double *out, const double *in) const override;
  std::vector<std::uint64_t> coarse_sizes() const override { return solver->coarse_sizes(); }
  std::size_t memory() const override
  {
    return solver->memory() + dense::memory_of(entries, local);
  }

private:
  std::optional<substructuring::Interface> interface;
  std::unique_ptr<LocalVectorSolver> solver;
  /// Each block's entry of `local`.
  std::vector<std::size_t> entries;
  mutable std::vector<double> local;
};
} // namespace tessera::multilevel
