#pragma once

#include "tessera/discretization/model.h"

namespace tessera
{
/// Throws InputError if `Solver/BDDC/Space = cell-means` does not go with the other entries.
void check_space(const SimulationPlan &plan);

/// Whether BDDC may work on the cell means, as far as the entries and the mesh's size tell.
bool may_use_cell_means(const SimulationPlan &plan, double n_cells);

/// Collective. Resolves `Solver/BDDC/Space`. @p is_rough tells whether the coefficient jumps.
bool uses_cell_means(const SimulationPlan &plan, const CellData &data, bool is_rough);
} // namespace tessera
