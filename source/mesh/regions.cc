#include "tessera/mesh/regions.h"

#include "tessera/substructuring/union_find.h"

#include <numeric>

namespace tessera
{
Regions::Regions(const Mesh &mesh, const std::vector<bool> &anchors, bool is_connected)
{
  n_anchors.resize(is_connected ? 1 : search(mesh));
  for (unsigned c = 0; c < mesh.n_home(); ++c)
    for (const Facet &facet : mesh.facets(c))
      if (facet.at_boundary() && facet.label != Facet::wall && anchors[facet.label])
        ++n_anchors[(*this)(c)];
  n_anchors = parallel::sum(mesh.communicator(), std::move(n_anchors));
}

unsigned Regions::n_floating() const
{
  return static_cast<unsigned>(std::count(n_anchors.begin(), n_anchors.end(), 0U));
}

std::size_t Regions::search(const Mesh &mesh)
{
  MPI_Comm communicator = mesh.communicator();
  // A region is named by its lowest cell id.
  std::vector<CellId> name(mesh.n_home());
  std::iota(name.begin(), name.end(), mesh.ids().first());

  substructuring::UnionFind sets(mesh.n_local());
  for (unsigned c = 0; c < mesh.n_home(); ++c)
    for (const Facet &facet : mesh.facets(c))
      if (!facet.at_boundary())
        sets.unite(c, mesh.local(facet.neighbor));
  for (bool changed = true; parallel::any(communicator, changed);)
  {
    mesh.complete(name);
    std::vector<std::uint64_t> lowest = name;
    for (unsigned c = 0; c < mesh.n_local(); ++c)
      lowest[sets.find(c)] = std::min(lowest[sets.find(c)], name[c]);
    changed = false;
    for (unsigned c = 0; c < mesh.n_home(); ++c)
      if (lowest[sets.find(c)] < name[c])
      {
        name[c] = lowest[sets.find(c)];
        changed = true;
      }
  }

  // The home of a region's lowest cell numbers it, and all ranks learn the names in that order.
  std::vector<std::uint64_t> own;
  for (unsigned c = 0; c < mesh.n_home(); ++c)
    if (name[c] == mesh.cell(c).id)
      own.push_back(name[c]);
  const parallel::Ranges numbers(communicator, own.size());
  std::vector<std::uint64_t> names(numbers.size());
  std::copy(own.begin(), own.end(), names.data() + numbers.first());
  names = parallel::sum(communicator, std::move(names));

  for (const CellId n : name)
    of_cell.push_back(
        static_cast<unsigned>(std::lower_bound(names.begin(), names.end(), n) - names.begin()));
  return names.size();
}
} // namespace tessera
