#include "tessera/mesh/partition.h"

#include "tessera/algebra/box_order.h"
#include "tessera/algebra/partitioning/bisection.h"
#include "tessera/algebra/partitioning/metis.h"
#include "tessera/support/parallel/threads.h"

#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

namespace tessera
{
namespace
{
/// METIS and the bisection are serial. So the space-filling curve is first cut into segments of at
/// most this many cells, and one rank partitions each segment.
constexpr std::uint64_t segment_size = 1U << 17;

/// Rounding must not part the centres in one plane, so the lattice's planes are at no round
/// numbers.
LatticePoint on_lattice(const Point<3> &p, const Domain &domain)
{
  LatticePoint point{};
  for (unsigned d = 0; d < domain.dimension; ++d)
    point[d] = static_cast<unsigned>(1.0123 + 1e6 * std::max(0.0, p[d] - domain.lower[d]) /
                                                  (domain.upper[d] - domain.lower[d]));
  return point;
}

std::vector<unsigned> graph_subdomains(const Mesh &mesh, const Domain &domain,
                                       const PartitionPlan &plan)
{
  const unsigned count = plan.count();
  const parallel::Ranges &positions = mesh.positions;
  const std::uint64_t n_segments =
      std::min<std::uint64_t>(count, (positions.size() + segment_size - 1) / segment_size);
  const auto first_part = [&](std::uint64_t s) { return s * count / n_segments; };
  const auto first_cell = [&](std::uint64_t s) { return first_part(s) * positions.size() / count; };
  const auto rank_of = [&](std::uint64_t s)
  { return positions.owner((first_cell(s) + first_cell(s + 1)) / 2); };

  // Each cell sends its centre and its neighbours within its segment, and gets its part back.
  parallel::Mail rows;
  std::vector<int> row;
  std::vector<int> ranks;
  for (std::uint64_t c = 0, s = 0; c < mesh.n_owned(); ++c)
  {
    while (first_cell(s + 1) <= mesh.cells[c].position)
      ++s;
    const std::uint64_t first = first_cell(s);
    const std::uint64_t size = first_cell(s + 1) - first;
    row.clear();
    for (const Facet &facet : mesh.facets(c))
      if (!facet.at_boundary() && mesh.cells[facet.neighbor].position - first < size)
        row.push_back(static_cast<int>(mesh.cells[facet.neighbor].position - first));
    std::sort(row.begin(), row.end());
    row.erase(std::unique(row.begin(), row.end()), row.end());
    parallel::Buffer &buffer = rows[ranks.emplace_back(rank_of(s))];
    buffer.write(on_lattice(mesh.centre(c), domain));
    buffer.write(row);
  }
  rows = parallel::exchange(mesh.communicator, std::move(rows));

  parallel::Mail parts;
  for (std::uint64_t s = 0; s < n_segments; ++s)
    if (rank_of(s) == parallel::this_rank(mesh.communicator))
    {
      Graph graph;
      std::vector<LatticePoint> centres;
      for (std::uint64_t position = first_cell(s); position < first_cell(s + 1); ++position)
      {
        parallel::Buffer &buffer = rows[positions.owner(position)];
        centres.push_back(buffer.read<LatticePoint>());
        buffer.read(row);
        graph.neighbors.insert(graph.neighbors.end(), row.begin(), row.end());
        graph.start.push_back(static_cast<int>(graph.neighbors.size()));
      }
      std::uint64_t position = first_cell(s);
      const auto n_parts = static_cast<int>(first_part(s + 1) - first_part(s));
      for (const int part : plan.kind == DecompositionSettings::Partition::metis
                                ? partition_graph(graph, n_parts)
                                : bisect_by_planes(graph, centres, mesh.dimension, n_parts))
        parts[positions.owner(position++)].write(static_cast<unsigned>(first_part(s) + part));
    }
  parts = parallel::exchange(mesh.communicator, std::move(parts));

  std::vector<unsigned> subdomain;
  for (const int rank : ranks)
    subdomain.push_back(parts[rank].read<unsigned>());
  return subdomain;
}

std::vector<unsigned> box_subdomains(const Mesh &mesh, const Domain &domain, const Index3 &boxes)
{
  constexpr std::size_t batch = 4096;
  const BoxGrid indices{domain, mesh.grid_cells};
  std::vector<unsigned> subdomain(mesh.n_owned());
  const auto assign = [&](std::size_t b)
  {
    // Most cells lie in the box of the one before.
    Index3 last{};
    unsigned number = 0;
    for (auto c = static_cast<unsigned>(b * batch); c < std::min((b + 1) * batch, subdomain.size());
         ++c)
    {
      // A reservoir is cut by its cells' indices.
      const Point<3> centre =
          mesh.rock ? indices.point(indices.cells, mesh.index(c), 0.5) : mesh.centre(c);
      if (const Index3 index = box_of(centre, domain, boxes); std::exchange(last, index) != index)
        number = static_cast<unsigned>(BoxOrder(boxes).number(index));
      subdomain[c] = number;
    }
  };
  parallel::for_each((subdomain.size() + batch - 1) / batch, assign);
  return subdomain;
}
} // namespace

std::vector<unsigned> partition(const Mesh &mesh, const Domain &domain, const PartitionPlan &plan)
{
  if (plan.kind == DecompositionSettings::Partition::boxes)
    return box_subdomains(mesh, domain, plan.grid);
  if (plan.kind != DecompositionSettings::Partition::forest)
    return graph_subdomains(mesh, domain, plan);
  std::vector<unsigned> subdomain;
  for (unsigned c = 0; c < mesh.n_owned(); ++c)
    subdomain.push_back(mesh.cells[c].position * plan.count() / mesh.positions.size());
  return subdomain;
}

Index3 choose_boxes(unsigned dimension, const Index3 &cells, const Tensor<1, 3> &spacing,
                    double cells_per_box)
{
  // The widths in cells for boxes of side `length`. Flat boxes have more interface, so no width
  // strays from that of a cube by more than a factor of two or three.
  const double cube = std::pow(cells_per_box, 1.0 / dimension);
  const auto width = [&](double length, unsigned d)
  { return std::min(1.0 * cells[d], std::clamp(length / spacing[d], cube / 2, 3 * cube)); };
  double low = 1e-3 * std::min({spacing[0], spacing[1], spacing[dimension - 1]});
  double high = 1e3 * cube * spacing.norm();
  for (unsigned step = 0; step < 60; ++step)
  {
    const double length = std::sqrt(low * high);
    double volume = 1;
    for (unsigned d = 0; d < dimension; ++d)
      volume *= width(length, d);
    (volume < cells_per_box ? low : high) = length;
  }
  Index3 boxes{1, 1, 1};
  for (unsigned d = 0; d < dimension; ++d)
    boxes[d] =
        std::clamp(static_cast<unsigned>(std::ceil(cells[d] / width(low, d) - 0.2)), 1U, cells[d]);
  return boxes;
}

Index3 factor_into_boxes(unsigned dimension, unsigned count, const Tensor<1, 3> &extent)
{
  Index3 best{count, 1, 1};
  double least_cut = std::numeric_limits<double>::infinity();
  for (unsigned z = 1; z <= (dimension == 3 ? count : 1); ++z)
    for (unsigned y = 1; count % z == 0 && y <= count / z; ++y)
    {
      const unsigned x = count / z / y;
      const double cut = x / extent[0] + y / extent[1] + (dimension == 3 ? z / extent[2] : 0);
      if (count / z % y == 0 && cut < least_cut * (1 - 1e-12))
      {
        least_cut = cut;
        best = {x, y, z};
      }
    }
  return best;
}
} // namespace tessera
