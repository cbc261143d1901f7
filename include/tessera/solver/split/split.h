#pragma once

#include "tessera/substructuring/bddc.h"
#include "tessera/substructuring/coarse/direct_solver.h"
#include "tessera/substructuring/subspace.h"

namespace tessera
{
/// B2 of Brenner, Park and Sung (3.14): an exact solve in the space of jumps, plus BDDC with exact
/// interior solves in the space of functions that are continuous across the interface.
class SplitPreconditioner : public substructuring::LocalVectorSolver
{
public:
  /// Collective. @p local_size is that of the whole system's local vectors.
  SplitPreconditioner(MPI_Comm communicator, substructuring::Subspace continuous_space,
                      substructuring::Subspace jump_space, std::size_t local_size,
                      const parallel::Ranges &directory, const substructuring::Options &options);

  void solve(double *local) const override;
  std::vector<std::uint64_t> coarse_sizes() const override { return bddc.coarse_sizes(); }

  const substructuring::Subspace continuous;
  const substructuring::Interface interface;
  const substructuring::Bddc bddc;

private:
  substructuring::Subspace jumps;
  substructuring::DirectSolver jump_solver;
  std::size_t local_size;
  mutable std::vector<double> continuous_part, jump_part;
};
} // namespace tessera
