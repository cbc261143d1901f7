#include "mesh/regions.h"

#include "substructuring/union_find.h"

namespace tessera
{
FloatingRegions find_floating_regions(const Mesh &mesh, const std::vector<bool> &anchors,
                                      bool is_connected)
{
  MPI_Comm communicator = mesh.communicator();
  // A region is named by one more than its lowest cell id, or by 0 if it is anchored.
  std::vector<std::uint64_t> name(mesh.n_home());
  for (unsigned c = 0; c < mesh.n_home(); ++c)
  {
    name[c] = mesh.cell(c).id + 1;
    for (const Facet &facet : mesh.facets(c))
      if (facet.at_boundary() && facet.label != Facet::wall && anchors[facet.label])
        name[c] = 0;
  }
  if (is_connected)
  {
    if (parallel::any(communicator, std::count(name.begin(), name.end(), 0) > 0))
      return {};
    return {1, std::vector<unsigned>(mesh.n_local())};
  }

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
    if (name[c] == mesh.cell(c).id + 1)
      own.push_back(name[c]);
  const parallel::Ranges numbers(communicator, own.size());
  std::vector<std::uint64_t> names(numbers.size());
  std::copy(own.begin(), own.end(), names.data() + numbers.first());
  names = parallel::sum(communicator, std::move(names));

  FloatingRegions regions{static_cast<unsigned>(names.size()), {}};
  if (regions.count > 0)
    for (const std::uint64_t n : name)
      regions.of_cell.push_back(
          n == 0 ? FloatingRegions::anchored
                 : static_cast<unsigned>(std::lower_bound(names.begin(), names.end(), n) -
                                         names.begin()));
  return regions;
}
} // namespace tessera
