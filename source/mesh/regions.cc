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
