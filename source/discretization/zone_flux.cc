#include "tessera/discretization/zone_flux.h"

#include "tessera/discretization/cell_terms.h"

#include <tbb/enumerable_thread_specific.h>

#include <tuple>
#include <utility>

namespace tessera
{
namespace
{
/// What one cell sends to one unknown.
struct Sending
{
  Key key;
  unsigned material;
  bool is_owner;
  double flow;
};

/// Of each owned cell: whether it may share an unknown with another material.
std::vector<bool> find_border_cells(const Mesh &mesh, bool meet_at_vertices)
{
  std::vector<bool> is_at_border(mesh.n_owned(), meet_at_vertices);
  for (unsigned cell = 0; cell < mesh.n_owned(); ++cell)
    for (const Facet &facet : mesh.facets(cell))
      if (!facet.at_boundary() && mesh.cells[facet.neighbor].material != mesh.cells[cell].material)
        is_at_border[cell] = true;
  return is_at_border;
}

/// @p sendings are those to one unknown.
void add_flows(const Sending *sendings, const Sending *end, ZoneFlows &flows)
{
  std::map<unsigned, double> sums;
  std::optional<unsigned> owner;
  for (const Sending *one = sendings; one != end; ++one)
  {
    sums[one->material] += one->flow;
    owner = one->is_owner ? one->material : owner;
  }
  for (const auto &[a, from_a] : sums)
    for (const auto &[b, from_b] : sums)
      if (a != b && !owner)
        flows[{a, b}] += (from_a - from_b) / static_cast<double>(sums.size());
      else if (a != b && (a == owner || b == owner))
        flows[{a, b}] += b == owner ? from_a : -from_b;
}
} // namespace

ZoneFlows zone_flows(const Method &method, const ProblemOnMesh &data, const System &system,
                     const Load &load, const Unknowns &unknowns, bool meet_at_vertices)
{
  const Mesh &mesh = data.mesh;
  const std::vector<bool> is_at_border = find_border_cells(mesh, meet_at_vertices);
  tbb::enumerable_thread_specific<CellTerms> equations(std::cref(method), std::cref(data));
  tbb::enumerable_thread_specific<std::vector<Sending>> lists;
  const auto visit = [&](unsigned cell, const std::vector<Unknowns::Value> &values)
  {
    if (!is_at_border[cell])
      return;
    thread_local LocalMatrix matrix;
    thread_local LocalLoad own;
    equations.local().compute(cell, &matrix, &own);
    own.rhs.resize(matrix.size());
    for (unsigned i = 0; i < matrix.size(); ++i)
    {
      for (unsigned j = 0; j < matrix.size(); ++j)
        own.rhs[i] -= matrix.symmetric(i, j) * (values[j] - values[i]);
      // Neither the Dirichlet values nor the wells' heads lie between materials.
      if (matrix.keys[i] < key_of_well(method, data, 0))
        lists.local().push_back(
            {matrix.keys[i], mesh.cells[cell].material, i < matrix.n_own, own.rhs[i]});
    }
  };
  for_each_cell_vector(data.decomposition, system, values_of(system, &load, unknowns), visit);

  parallel::Mail mail;
  for (const std::vector<Sending> &list : lists)
    for (const Sending &sending : list)
      mail[system.directory.owner(sending.key)].write(sending);
  std::vector<Sending> all;
  for (auto &[from, buffer] : parallel::exchange(mesh.communicator, std::move(mail)))
    while (!buffer.at_end())
      all.push_back(buffer.read<Sending>());
  std::sort(all.begin(), all.end(),
            [](const Sending &a, const Sending &b)
            { return std::tie(a.key, a.flow) < std::tie(b.key, b.flow); });
  ZoneFlows flows;
  for (std::size_t first = 0, end = 0; first < all.size(); first = end)
  {
    while (end < all.size() && all[end].key == all[first].key)
      ++end;
    add_flows(all.data() + first, all.data() + end, flows);
  }

  struct Flow
  {
    unsigned from, to;
    double flow;
  };
  std::vector<Flow> own;
  for (const auto &[pair, flow] : std::exchange(flows, {}))
    own.push_back({pair.first, pair.second, flow});
  for (const auto &[from, to, flow] : parallel::gather_on_all(mesh.communicator, own))
    flows[{from, to}] += flow;
  return flows;
}
} // namespace tessera
