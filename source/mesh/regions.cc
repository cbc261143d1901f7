#include "tessera/mesh/regions.h"

#include "tessera/algebra/union_find.h"
#include "tessera/mesh/domain.h"

namespace tessera
{
Regions::Regions(const Mesh &mesh, const std::vector<bool> &anchors, bool is_connected)
{
  n_anchors.resize(is_connected ? 1 : search(mesh));
  for (unsigned c = 0; c < mesh.n_owned(); ++c)
    for (const Facet &facet : mesh.facets(c))
      if (facet.at_boundary() && facet.label() != wall && anchors[facet.label()])
        ++n_anchors[(*this)(c)];
  n_anchors = parallel::sum(mesh.communicator, std::move(n_anchors));
}

void Regions::join(MPI_Comm communicator, const std::vector<std::vector<unsigned>> &sets)
{
  std::vector<std::array<unsigned, 2>> pairs;
  for (unsigned s = 0; s < sets.size(); ++s)
    for (const unsigned cell : sets[s])
      pairs.push_back({(*this)(cell), size() + s});
  UnionFind joined(size() + sets.size());
  for (const auto &[region, set] : parallel::gather_on_all(communicator, pairs))
    joined.unite(region, set);
  std::vector<unsigned> numbers;
  std::vector<std::uint64_t> counts;
  for (unsigned region = 0; region < size(); ++region)
  {
    numbers.push_back(joined.find(region) == region ? counts.size() : numbers[joined.find(region)]);
    counts.resize(std::max<std::size_t>(counts.size(), numbers.back() + 1));
    counts[numbers.back()] += n_anchors[region];
  }
  n_anchors = counts;
  for (unsigned &region : of_cell)
    region = numbers[region];
}

void Regions::anchor(MPI_Comm communicator, std::vector<std::uint64_t> counts)
{
  counts = parallel::sum(communicator, std::move(counts));
  std::transform(counts.begin(), counts.end(), n_anchors.begin(), n_anchors.begin(), std::plus<>());
}

unsigned Regions::n_floating() const
{
  return static_cast<unsigned>(std::count(n_anchors.begin(), n_anchors.end(), 0U));
}

std::size_t Regions::search(const Mesh &mesh)
{
  // A region is named by the lowest position of its cells.
  std::vector<std::uint64_t> name(mesh.n_owned());
  std::iota(name.begin(), name.end(), mesh.positions.first());
  UnionFind sets(mesh.cells.size());
  for (unsigned c = 0; c < mesh.n_owned(); ++c)
    for (const Facet &facet : mesh.facets(c))
      if (!facet.at_boundary())
        sets.unite(c, facet.neighbor);

  for (bool changed = true; parallel::any(mesh.communicator, changed);)
  {
    mesh.update_ghosts(name);
    std::vector<std::uint64_t> lowest = name;
    for (unsigned c = 0; c < name.size(); ++c)
      lowest[sets.find(c)] = std::min(lowest[sets.find(c)], name[c]);
    changed = false;
    for (unsigned c = 0; c < mesh.n_owned(); ++c)
      changed = std::exchange(name[c], lowest[sets.find(c)]) != lowest[sets.find(c)] || changed;
  }

  std::vector<std::uint64_t> names;
  for (unsigned c = 0; c < mesh.n_owned(); ++c)
    if (name[c] == mesh.cells[c].position)
      names.push_back(name[c]);
  names = parallel::gather_on_all(mesh.communicator, names);
  for (const std::uint64_t n : name)
    of_cell.push_back(std::lower_bound(names.begin(), names.end(), n) - names.begin());
  return names.size();
}
} // namespace tessera
