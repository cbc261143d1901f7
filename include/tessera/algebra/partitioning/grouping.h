#pragma once

#include "tessera/algebra/lists.h"

namespace tessera
{
struct GroupSize
{
  /// If this is 0, the size is given by the mean numbers of all unknowns, and of those that no
  /// other group has.
  unsigned cells;
  double least_unknowns, least_inner_unknowns = 0;
};

/// Groups cells into subdomains, from nothing but their @p unknowns, which are below
/// @p n_unknowns. Cells that have none are left out, and a subdomain may be empty. Subdomains with
/// near numbers lie near each other.
///
/// Without a number of cells, neighbours that share the most unknowns are paired until the
/// groups are large enough. That turns a structured mesh into boxes, whose faces are flat and whose
/// symbolic analysis is shared, in a fraction of the time of METIS. METIS serves a given number.
std::vector<std::vector<unsigned>> group_cells(const Lists &unknowns, std::size_t n_unknowns,
                                               const GroupSize &size);
} // namespace tessera
