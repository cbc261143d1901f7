#include "tessera/strategy/spaces.h"

#include "tessera/strategy/subdomains.h"
#include "tessera/strategy/tuning.h"

#include <cmath>

namespace tessera::strategy
{
namespace
{
/// The entries of a subdomain's Schur complement, for each of its unknowns.
double schur_entries(const Traits &traits)
{
  const double width = fastest_width(traits);
  const double facets_per_square = traits.dimension == 3 && traits.cells_per_cube > 1 ? 2 : 1;
  const double shared = 2 * traits.dimension * std::pow(width, traits.dimension - 1) *
                        facets_per_square * traits.unknowns_per_facet;
  return shared * shared /
         (std::pow(width, traits.dimension) * traits.cells_per_cube * traits.unknowns_per_cell);
}
} // namespace

bool has_space(const Traits &traits, Space space)
{
  const bool is_dg = traits.unknowns == Traits::Unknowns::in_cells;
  if (has_cell_means(space))
    return is_dg && traits.unknowns_per_cell > 1;
  if (space == Space::continuous)
    return is_dg && traits.cells_per_cube > 1 && traits.unknowns_per_cell == traits.dimension + 1;
  return space == Space::full || space == Space::exact ||
         (!is_dg && traits.unknowns_per_facet == 1);
}

double expected_work(const Traits &traits, Space space, bool needs_eigenproblems)
{
  const tuning::Work &work = tuning::work;
  if (space != Space::full)
    return has_cell_means(space) ? work.cell_means : work.aggregation;
  return work.interior + schur_entries(traits) * work.per_schur_entry *
                             (needs_eigenproblems ? work.with_eigenproblems : 1) *
                             (traits.has_boxes && traits.is_uniform_grid ? 1 : work.without_boxes);
}
} // namespace tessera::strategy
