#include "tessera/strategy/subdomains.h"

#include "tessera/strategy/tuning.h"

#include <algorithm>
#include <cmath>

namespace tessera::strategy
{
double fastest_width(const Traits &traits)
{
  const auto look_up = [&](const auto &widths)
  {
    const auto fits = [&](const tuning::Width &width)
    { return traits.unknowns_per_facet <= width.unknowns_per_facet; };
    return std::find_if(widths.begin(), widths.end(), fits)->cells;
  };
  if (traits.dimension == 2)
    return look_up(tuning::widths_in_2d);
  return traits.couples_across_layers ? tuning::width_across_layers : look_up(tuning::widths_in_3d);
}

std::pair<Partitioner, std::string> choose_partitioner(const PartitionRequest &request,
                                                       const Traits &traits)
{
  if (request.needs_boxes)
    return {Partitioner::boxes, "the other entries need boxes"};
  if (request.has_count)
    return {Partitioner::metis, "it gives good subdomains of any number"};
  if (request.are_merged)
    return {Partitioner::forest, "the solver sums the subdomains, so their shape does not matter"};
  if (request.has_indices)
    return {Partitioner::boxes, "the cells form a grid"};
  if (traits.n_cells < tuning::fewest_cells_for_bisection)
    return {Partitioner::metis, "the mesh is small, and is no grid"};
  return {Partitioner::bisection, "METIS would be slow on so large a mesh"};
}

std::pair<double, std::string> choose_subdomain_size(const Traits &traits, bool are_merged)
{
  const double fastest = are_merged ? tuning::unknowns_per_merged_subdomain /
                                          (traits.cells_per_cube * traits.unknowns_per_cell)
                                    : std::pow(fastest_width(traits), traits.dimension);
  const double largest =
      std::max(traits.n_cells / traits.cells_per_cube / (1U << traits.dimension), 4.0);
  if (largest < fastest)
    return {largest, "a small mesh is halved in each direction"};
  return {fastest, "of the size that is fastest for this method"};
}

bool boxes_follow_anisotropy(const Traits &traits)
{
  // With such a method, boxes that followed it took four times as long on SPE10.
  return traits.dimension == 2 || !traits.couples_across_layers;
}
} // namespace tessera::strategy
