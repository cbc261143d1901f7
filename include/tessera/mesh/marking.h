#pragma once

#include <mpi.h>

#include <vector>

namespace tessera
{
/// Collective. Doerfler's marking: 1 for the largest @p squared_indicators that hold
/// @p refine_fraction of their sum, -1 for the smallest that hold at most @p coarsen_fraction.
std::vector<int> mark_cells(MPI_Comm communicator, const std::vector<double> &squared_indicators,
                            double refine_fraction, double coarsen_fraction);
} // namespace tessera
