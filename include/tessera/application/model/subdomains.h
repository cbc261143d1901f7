#pragma once

#include "tessera/application/model/model.h"

namespace tessera
{
/// Resolves the `Decomposition` subsection for a mesh of @p n_cells cells. Throws InputError if
/// there are more subdomains than cells. For @p are_merged see strategy::merges_subdomains().
PartitionPlan choose_partition(const Model &model, double n_cells, bool are_merged = false);

/// Whether the subdomains are boxes with equally many cells that fill a box.
bool has_regular_boxes(const Model &model);

/// As `Decomposition/Partition` takes it.
std::string name_of(strategy::Partitioner kind);

/// Such as "4 x 4 boxes" or "metis".
std::string describe(const PartitionPlan &partition, unsigned dimension);
} // namespace tessera
