#pragma once

#include "tessera/algebra/lists.h"
#include "tessera/algebra/subdomain_system.h"

namespace tessera
{
/// Collective. Prepares a DG system, whose keys are the numbers of rows, for BDDC on the cell
/// means. It renames the keys cell by cell, and adds the near-null vector and the row sums. @p
/// cells is SubdomainBuilder::cells().
///
/// Throws parallel::SharedFailure unless each row belongs to one cell and all cells have equally
/// many, or if the matrix is singular.
void name_keys_by_cells(const Lists &cells, SubdomainSystem &system);
} // namespace tessera
