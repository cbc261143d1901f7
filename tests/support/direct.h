#pragma once

#include "tessera/solver/load.h"
#include "tessera/substructuring/coarse/direct_solver.h"

#include <cmath>

namespace tessera::testing
{
/// Collective. The local solution, from a factorization that knows nothing of row sums.
inline std::vector<double> solve_directly(const System &system, const Load &load)
{
  const Unknowns zero{std::vector<double>(load.datum.size()), {}};
  std::vector<double> local = balance(system, load, zero).residual;
  substructuring::DirectSolver(system.communicator, system.subdomains).solve(local.data());
  return local;
}

/// Collective. The largest difference, over the largest entry of @p b.
inline double relative_distance(const std::vector<double> &a, const std::vector<double> &b)
{
  double difference = 0;
  double size = 0;
  for (std::size_t i = 0; i < a.size(); ++i)
  {
    difference = std::max(difference, std::abs(a[i] - b[i]));
    size = std::max(size, std::abs(b[i]));
  }
  difference = parallel::maximum(MPI_COMM_WORLD, difference);
  return difference == 0 ? 0 : difference / parallel::maximum(MPI_COMM_WORLD, size);
}
} // namespace tessera::testing
