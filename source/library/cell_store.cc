#include "tessera/library/cell_store.h"

#include "tessera/substructuring/ordering.h"
#include "tessera/support/parallel/threads.h"

#include <algorithm>
#include <map>

namespace tessera
{
using namespace substructuring;

void CellStore::add(const std::vector<Key> &cell_keys, const dense::Matrix &matrix)
{
  if (cell_keys.empty())
    return;
  for (std::size_t i = 0; i < cell_keys.size(); ++i)
  {
    unknowns.push_back(keys.insert(cell_keys[i]));
    values.insert(values.end(), matrix.column(i), matrix.column(i) + i + 1);
  }
  first_unknown.push_back(unknowns.size());
  first_value.push_back(values.size());
}

std::vector<int> CellStore::partition(unsigned cells_per_subdomain) const
{
  std::vector<std::vector<int>> cells_of(keys.size());
  for (std::size_t c = 0; c < n_cells(); ++c)
    for (std::size_t u = first_unknown[c]; u < first_unknown[c + 1]; ++u)
      cells_of[unknowns[u]].push_back(static_cast<int>(c));

  // Cutting between two cells costs as much as the unknowns that they share.
  Graph graph;
  std::vector<int> weights;
  for (std::size_t c = 0; c < n_cells(); ++c)
  {
    std::map<int, int> shared;
    for (std::size_t u = first_unknown[c]; u < first_unknown[c + 1]; ++u)
      for (const int other : cells_of[unknowns[u]])
        ++shared[other];
    shared.erase(static_cast<int>(c));
    for (const auto &[other, count] : shared)
    {
      graph.neighbors.push_back(other);
      weights.push_back(count);
    }
    graph.start.push_back(static_cast<int>(graph.neighbors.size()));
  }

  constexpr std::size_t preferred_unknowns = 400;
  const std::size_t n_parts = cells_per_subdomain > 0
                                  ? (n_cells() + cells_per_subdomain - 1) / cells_per_subdomain
                                  : std::min(keys.size() / preferred_unknowns, n_cells() / 8) + 1;
  return partition_graph(graph, static_cast<int>(n_parts), weights);
}

std::vector<Subdomain> CellStore::make_subdomains(unsigned cells_per_subdomain) const
{
  std::map<int, std::vector<std::size_t>> by_part;
  const std::vector<int> part = partition(cells_per_subdomain);
  for (std::size_t c = 0; c < part.size(); ++c)
    by_part[part[c]].push_back(c);
  const std::vector<std::pair<int, std::vector<std::size_t>>> parts(by_part.begin(), by_part.end());

  std::vector<Subdomain> subdomains(parts.size());
  const auto assemble = [&](std::size_t s)
  {
    KeyMap local;
    MatrixBuilder builder;
    std::vector<unsigned> rows;
    for (const std::size_t c : parts[s].second)
    {
      rows.clear();
      const double *value = &values[first_value[c]];
      for (std::size_t u = first_unknown[c]; u < first_unknown[c + 1]; ++u)
      {
        rows.push_back(local.insert(keys.keys()[unknowns[u]]));
        for (const unsigned column : rows)
          builder.add(rows.back(), column, *value++);
      }
    }
    subdomains[s].id = s;
    subdomains[s].keys = local.keys();
    subdomains[s].matrix = builder.finish(local.size());
  };
  parallel::for_each(parts.size(), assemble);
  return subdomains;
}
} // namespace tessera
