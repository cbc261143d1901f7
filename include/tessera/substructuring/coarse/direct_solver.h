#pragma once

#include "tessera/algebra/subdomain.h"

#include <mpi.h>

#include <memory>

namespace tessera::substructuring
{
/// Sums the subdomains' matrices on the first rank and factors the sum with CHOLMOD. Right-hand
/// sides and solutions travel as whole vectors through MPI's reduction and broadcast trees.
class DirectSolver : public LocalVectorSolver
{
public:
  /// Collective. Throws parallel::SharedFailure if the sum is not positive definite. One that
  /// @p may_be_singular first has its diagonal raised by what rounding may have taken from it.
  DirectSolver(MPI_Comm communicator, const std::vector<Subdomain> &subdomains,
               bool may_be_singular = false);
  ~DirectSolver() override;

  void solve(double *local) const override;
  std::size_t memory() const override;

private:
  struct Cholmod;

  MPI_Comm communicator;
  /// For each entry of a local vector, its row in the sum.
  std::vector<unsigned> rows;
  mutable std::vector<double> whole;
  std::unique_ptr<Cholmod> cholmod;
};
} // namespace tessera::substructuring
