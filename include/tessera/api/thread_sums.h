#pragma once

#include "tessera/api/cell_store.h"
#include "tessera/api/rows.h"

namespace tessera
{
/// Sums each thread's share of the cells, in the order in which they were added, into
/// one subdomain. That is all that a cycle over aggregates needs, and takes a fraction of the time
/// of SubdomainBuilder. If the shares would overlap widely, as on a mesh whose cells are in no
/// order, the rank gets a single subdomain. The keys are Rows::number().
std::vector<Subdomain> sum_by_threads(const Rows &rows, const CellStore &cells);
} // namespace tessera
