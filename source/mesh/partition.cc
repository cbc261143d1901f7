#include "tessera/mesh/partition.h"

#include "tessera/substructuring/box_order.h"
#include "tessera/substructuring/ordering.h"
#include "tessera/support/parallel/threads.h"

#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

namespace tessera
{
namespace
{
/// METIS is serial, so it partitions stretches of the curve of at most this many cells, each on
/// one rank.
constexpr std::uint64_t stretch_size = 1U << 17;

std::vector<int> partition_stretch(Mesh &mesh, CellId first, CellId end, int n_parts)
{
  substructuring::Graph graph;
  for (CellId id = first; id < end; ++id)
  {
    const std::size_t begin = graph.neighbors.size();
    for (const Facet &facet : mesh.facets(mesh.local(id)))
      if (!facet.at_boundary() && facet.neighbor >= first && facet.neighbor < end)
        graph.neighbors.push_back(static_cast<int>(facet.neighbor - first));
    const auto row = graph.neighbors.begin() + static_cast<std::ptrdiff_t>(begin);
    std::sort(row, graph.neighbors.end());
    graph.neighbors.erase(std::unique(row, graph.neighbors.end()), graph.neighbors.end());
    graph.start.push_back(static_cast<int>(graph.neighbors.size()));
  }
  return substructuring::partition_graph(graph, n_parts);
}

std::vector<unsigned> metis_subdomains(Mesh &mesh, unsigned count)
{
  const parallel::Ranges &ids = mesh.ids();
  const std::uint64_t n_stretches =
      std::min<std::uint64_t>(count, (ids.size() + stretch_size - 1) / stretch_size);
  const auto first_part = [&](std::uint64_t s) { return s * count / n_stretches; };
  const auto first_cell = [&](std::uint64_t s) { return first_part(s) * ids.size() / count; };

  std::vector<std::uint64_t> stretches;
  std::vector<CellId> wanted;
  for (std::uint64_t s = 0; s < n_stretches; ++s)
    if (ids.is_local((first_cell(s) + first_cell(s + 1)) / 2))
    {
      stretches.push_back(s);
      for (CellId id = first_cell(s); id < first_cell(s + 1); ++id)
        wanted.push_back(id);
    }
  mesh.import(wanted);

  using Assignment = std::array<std::uint64_t, 2>;
  parallel::Mail mail;
  for (const std::uint64_t s : stretches)
  {
    CellId id = first_cell(s);
    for (const int part : partition_stretch(mesh, id, first_cell(s + 1),
                                            static_cast<int>(first_part(s + 1) - first_part(s))))
    {
      mail[ids.owner(id)].write(Assignment{id, first_part(s) + part});
      ++id;
    }
  }
  std::vector<unsigned> subdomain(mesh.n_home());
  for (auto &[from, buffer] : parallel::exchange(mesh.communicator(), std::move(mail)))
    while (!buffer.at_end())
    {
      const auto [id, part] = buffer.read<Assignment>();
      subdomain[mesh.local(id)] = static_cast<unsigned>(part);
    }
  return subdomain;
}

std::vector<unsigned> box_subdomains(const Mesh &mesh, const Domain &domain, const Index3 &boxes)
{
  constexpr std::size_t batch = 4096;
  std::vector<unsigned> subdomain(mesh.n_home());
  const auto assign = [&](std::size_t b)
  {
    // Most cells lie in the box of the one before.
    Index3 last{};
    unsigned number = 0;
    for (auto c = static_cast<unsigned>(b * batch); c < std::min((b + 1) * batch, subdomain.size());
         ++c)
    {
      if (const Index3 index = box_of(mesh.geometry(c).centre(), domain, boxes);
          std::exchange(last, index) != index)
        number = static_cast<unsigned>(substructuring::BoxOrder(boxes).number(index));
      subdomain[c] = number;
    }
  };
  parallel::for_each((subdomain.size() + batch - 1) / batch, assign);
  return subdomain;
}
} // namespace

void partition(Mesh &mesh, const Domain &domain, const PartitionPlan &plan)
{
  using Kind = DecompositionSettings::Partition;
  std::vector<unsigned> subdomain(mesh.n_home());
  if (plan.kind == Kind::metis)
    subdomain = metis_subdomains(mesh, plan.count());
  else if (plan.kind == Kind::boxes)
    subdomain = box_subdomains(mesh, domain, plan.grid);
  else
    for (unsigned c = 0; c < mesh.n_home(); ++c)
      subdomain[c] = static_cast<unsigned>(mesh.cell(c).id * plan.count() / mesh.ids().size());
  mesh.decompose(subdomain, plan.count());
}

Index3 choose_boxes(unsigned dimension, const Index3 &cells, const Point &spacing,
                    double cells_per_box)
{
  // The widths in cells for boxes of side `length`. Flat boxes have more interface, so no width
  // strays from that of a cube by more than a factor of two or three.
  const double cube = std::pow(cells_per_box, 1.0 / dimension);
  const auto width = [&](double length, unsigned d)
  { return std::min(1.0 * cells[d], std::clamp(length / spacing[d], cube / 2, 3 * cube)); };
  double low = 1e-3 * *std::min_element(spacing.x.begin(), spacing.x.begin() + dimension);
  double high = 1e3 * cube * norm(spacing);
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

Index3 factor_into_boxes(unsigned dimension, unsigned count, const Point &extent)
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
