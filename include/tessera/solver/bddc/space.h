#pragma once

#include "tessera/solver/preconditioner.h"

namespace tessera
{
/// Throws InputError if `Solver/BDDC/Space = cell-means` does not go with the other entries.
void check_space(const SolverContext &context);

/// Whether BDDC may work on the cell means, as far as the entries and the mesh's size tell.
bool may_use_cell_means(const SolverContext &context, double n_cells);

/// Collective. Resolves `Solver/BDDC/Space`.
bool uses_cell_means(const SolverContext &context, const Discretization &discretization);
} // namespace tessera
