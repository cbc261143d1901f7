#include "tessera/algebra/partitioning/bisection.h"

#include "tessera/support/parallel/threads.h"

#include <boost/sort/spreadsort/integer_sort.hpp>

#include <algorithm>
#include <cmath>

namespace tessera
{
namespace
{
/// The least share of the cells on either side of a cut.
constexpr double smallest_share = 0.3;

/// The cells at the places from `begin` to before `end` of each axis, which are to become the
/// parts from `first_part` on.
struct Region
{
  int begin, end, first_part, n_parts;
};

/// The cells in the order of one coordinate within each region, and each cell's place there.
struct Axis
{
  std::vector<int> cells, places;
};

Axis sorted_along(const std::vector<LatticePoint> &centres, unsigned direction)
{
  std::vector<std::uint64_t> pairs;
  for (const LatticePoint &centre : centres)
    pairs.push_back(std::uint64_t{centre[direction]} << 32 | pairs.size());
  boost::sort::spreadsort::integer_sort(pairs.begin(), pairs.end());
  Axis axis{{}, std::vector<int>(pairs.size())};
  for (const std::uint64_t pair : pairs)
  {
    axis.places[static_cast<unsigned>(pair)] = static_cast<int>(axis.cells.size());
    axis.cells.push_back(static_cast<int>(pair));
  }
  return axis;
}

struct Cut
{
  double cost = INFINITY;
  const Axis *axis = nullptr;
  /// What lies before the cut.
  int n_cells = 0, n_parts = 0;
};

/// Replaces @p best by a cheaper cut across this axis, if there is one.
void sweep(const Graph &graph, const Axis &axis, const Region &region, Cut &best)
{
  const int n = region.end - region.begin;
  const int fewest = std::max(1, static_cast<int>(smallest_share * n));
  int severed = 0;
  for (int before = 1; before <= n - fewest; ++before)
  {
    const int place = region.begin + before - 1;
    const int cell = axis.cells[place];
    for (int e = graph.start[cell]; e < graph.start[cell + 1]; ++e)
    {
      const int other = axis.places[graph.neighbors[e]];
      severed += static_cast<int>(other < region.end) * static_cast<int>(other >= region.begin) *
                 (other > place ? 1 : -1);
    }
    const double after = n - before;
    // No cut is better than an even one.
    if (before < fewest || (severed + 1.0) * n >= best.cost * region.n_parts * before * after)
      continue;
    const int parts = std::clamp(static_cast<int>(std::lround(1.0 * region.n_parts * before / n)),
                                 std::max(1, region.n_parts - (n - before)),
                                 std::min(region.n_parts - 1, before));
    const double largest_part = std::max(1.0 * before / parts, after / (region.n_parts - parts));
    if (const double cost = (severed + 1) * largest_part / (before * after); cost < best.cost)
      best = {cost, &axis, before, parts};
  }
}

/// A plane leaves a saw of simplices. This moves each cell to a part with which it shares more
/// edges than with its own, unless it is the last.
void smooth_faces(const Graph &graph, int n_parts, std::vector<int> &part)
{
  std::vector<int> sizes(n_parts);
  for (const int p : part)
    ++sizes[p];
  for (int cell = 0; cell < graph.size(); ++cell)
  {
    const int *first = graph.neighbors.data() + graph.start[cell];
    const int *last = graph.neighbors.data() + graph.start[cell + 1];
    const auto edges_to = [&](int p)
    { return std::count_if(first, last, [&](int other) { return part[other] == p; }); };
    if (sizes[part[cell]] == 1)
      continue;
    --sizes[part[cell]];
    auto most = edges_to(part[cell]);
    for (const int *other = first; other != last && 2 * most < last - first; ++other)
      if (const auto edges = edges_to(part[*other]); edges > most)
      {
        most = edges;
        part[cell] = part[*other];
      }
    ++sizes[part[cell]];
  }
}
} // namespace

std::vector<int> bisect_by_planes(const Graph &graph, const std::vector<LatticePoint> &centres,
                                  unsigned dimension, int n_parts)
{
  std::vector<Axis> axes(dimension);
  parallel::for_each(dimension, [&](std::size_t d) { axes[d] = sorted_along(centres, d); });
  std::vector<int> part(centres.size());
  for (std::vector<Region> regions{{0, graph.size(), 0, std::min(n_parts, graph.size())}};
       !regions.empty();)
  {
    regions.erase(std::remove_if(regions.begin(), regions.end(),
                                 [](const Region &region) { return region.n_parts <= 1; }),
                  regions.end());
    std::vector<Cut> cuts(regions.size());
    parallel::for_each(regions.size(),
                       [&](std::size_t r)
                       {
                         for (const Axis &axis : axes)
                           sweep(graph, axis, regions[r], cuts[r]);
                       });
    std::vector<Region> halves(2 * regions.size());
    const auto split = [&](std::size_t r)
    {
      const Region &region = regions[r];
      const Cut &cut = cuts[r];
      halves[2 * r] = {region.begin, region.begin + cut.n_cells, region.first_part, cut.n_parts};
      const Region &second =
          halves[2 * r + 1] = {region.begin + cut.n_cells, region.end,
                               region.first_part + cut.n_parts, region.n_parts - cut.n_parts};
      for (int place = second.begin; place < second.end; ++place)
        part[cut.axis->cells[place]] = second.first_part;
      for (Axis &axis : axes)
      {
        std::stable_partition(axis.cells.begin() + region.begin, axis.cells.begin() + region.end,
                              [&](int cell) { return part[cell] == region.first_part; });
        for (int place = region.begin; place < region.end; ++place)
          axis.places[axis.cells[place]] = place;
      }
    };
    parallel::for_each(regions.size(), split);
    regions = std::move(halves);
  }
  for (int pass = 0; pass < 2; ++pass)
    smooth_faces(graph, n_parts, part);
  return part;
}
} // namespace tessera
