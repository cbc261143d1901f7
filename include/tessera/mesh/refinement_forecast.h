#pragma once

#include "tessera/mesh/geometry.h"

#include <mpi.h>

#include <functional>

namespace tessera
{
/// Refinement of all cells on the first levels, and then of those that pass a test.
struct Refinement
{
  unsigned uniform_levels, local_levels;
  std::function<bool(const Geometry &)> refines;
};

/// Collective. Gives @p check_size an estimate of the size of a mesh of which this rank has
/// @p n_cells, once the tensor @p cells among them are refined. Its time does not grow with that
/// size. The cells that the 2:1 balance adds are not counted.
///
/// The count is exact while a level refines few cells. Beyond that a random sample stands for them,
/// which leaves the estimate unbiased (Knuth, Estimating the efficiency of backtrack programs).
void check_forecast(MPI_Comm communicator, std::size_t n_cells, const std::vector<Geometry> &cells,
                    const Refinement &refinement, const std::function<void(double)> &check_size);
} // namespace tessera
