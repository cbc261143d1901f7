#pragma once

#include "tessera/multilevel/block_matrix.h"
#include "tessera/substructuring/bddc.h"

namespace tessera::multilevel
{
/// Solves for the constants of a BlockMatrix. Their matrix is taken as a network of conductances,
/// the sizes of its entries; that is exact for the DG schemes that couple only across facets.
///
/// A conductance between two subdomains becomes two of twice the size in series. The node between
/// them is BDDC's interface unknown, so there are half as many as there are blocks at the
/// interface, and all classes are faces.
class NetworkSolver
{
public:
  /// Collective. The rank's @p blocks lie in one subdomain after the other, and @p sizes has the id
  /// and the number of blocks of each. The blocks count as the second of
  /// substructuring::Options::levels.
  NetworkSolver(MPI_Comm communicator, const parallel::Ranges &blocks, const BlockMatrix &matrix,
                const std::vector<std::pair<std::uint64_t, unsigned>> &sizes,
                substructuring::Options options);

  /// Collective. Replaces a right-hand side by the solution.
  void solve(BlockMatrix::Constants &constants) const;
  std::vector<std::uint64_t> coarse_sizes() const { return solver->coarse_sizes(); }

private:
  std::optional<substructuring::Interface> interface;
  std::unique_ptr<LocalVectorSolver> solver;
  /// Each block's entry of `local`.
  std::vector<std::size_t> entries;
  mutable std::vector<double> local;
};
} // namespace tessera::multilevel
