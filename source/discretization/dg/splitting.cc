#include "tessera/discretization/dg/splitting.h"

#include "tessera/substructuring/box_order.h"
#include "tessera/substructuring/union_find.h"
#include "tessera/support/errors.h"
#include "tessera/support/parallel/failure.h"

namespace tessera
{
namespace
{
using substructuring::Combination;

/// Sorts the nodes of the local cells into groups that continuity across the interface makes equal.
/// A group is one continuous unknown, unless it touches the Dirichlet boundary, or hangs: lies
/// between the nodes of a longer edge.
class NodeGroups
{
public:
  NodeGroups(const Method &method, const CellData &data)
      : data(data), mesh(data.mesh), per_cell(method.keys_per_cell()), degree(method.degree()),
        sets(std::size_t{mesh.n_local()} * per_cell)
  {
    for (unsigned c = 0; c < mesh.n_local(); ++c)
      for (const Point &p : method.nodes(c))
        positions.push_back(p);
    std::vector<unsigned> on_boundary;
    std::vector<std::pair<unsigned, std::vector<unsigned>>> hanging;
    for (unsigned c = 0; c < mesh.n_local(); ++c)
      for (const Facet &facet : mesh.facets(c))
        if (data.is_dirichlet(facet))
          for (const unsigned node : nodes_on(c, facet.face))
            on_boundary.push_back(node);
        else if (!facet.at_boundary() && mesh.has(facet.neighbor) &&
                 mesh.cell(mesh.local(facet.neighbor)).subdomain != mesh.cell(c).subdomain)
          join(c, facet, hanging);

    for (const unsigned node : on_boundary)
      groups[sets.find(node)].is_zero = true;
    for (auto &[node, masters] : hanging)
      groups[sets.find(node)].masters = std::move(masters);
    for (unsigned node = 0; node < positions.size(); ++node)
      if (sets.find(node) != node)
        groups[sets.find(node)];
    for (unsigned node = 0; node < positions.size(); ++node)
      if (const auto group = groups.find(sets.find(node)); group != groups.end())
        group->second.members.push_back(node);
    for (auto &[root, group] : groups)
      std::sort(group.members.begin(), group.members.end(),
                [&](unsigned a, unsigned b) { return key(a) < key(b); });
  }

  unsigned node_of(Key key) const
  {
    return mesh.local(key / per_cell) * per_cell + static_cast<unsigned>(key % per_cell);
  }

  const Point &position(unsigned node) const { return positions[node]; }

  /// A node's value in terms of the continuous unknowns, each named by its group's lowest key.
  Combination continuous_part(unsigned node)
  {
    const auto found = groups.find(sets.find(node));
    if (found == groups.end())
      return {{key(node), 1}};
    const Group &group = found->second;
    if (group.is_zero)
      return {};
    if (group.masters.empty())
      return {{key(group.members[0]), 1}};
    Combination result;
    for (const unsigned master : group.masters)
      for (const auto &[unknown, factor] : continuous_part(master))
        result.emplace_back(unknown, factor * lagrange(master, group.masters, positions[node]));
    return result;
  }

  /// The same for the jump unknowns. In a continuous unknown's group, the first member balances the
  /// weighted mean and the others are free; in other groups all are free.
  Combination jump_part(unsigned node)
  {
    const auto found = groups.find(sets.find(node));
    if (found == groups.end())
      return {};
    const Group &group = found->second;
    if (group.is_zero || !group.masters.empty() || node != group.members[0])
      return {{key(node), 1}};
    Combination result;
    for (const unsigned member : group.members)
      if (member != node)
        result.emplace_back(key(member), -coefficient(member) / coefficient(node));
    return result;
  }

  double coefficient(unsigned node) const
  {
    return mean_diagonal(data.coefficient(node / per_cell), 2);
  }

private:
  struct Group
  {
    std::vector<unsigned> members, masters;
    bool is_zero = false;
  };

  Key key(unsigned node) const
  {
    return mesh.cell(node / per_cell).id * per_cell + node % per_cell;
  }

  double lagrange(unsigned node, const std::vector<unsigned> &nodes, const Point &p) const
  {
    double value = 1;
    for (const unsigned other : nodes)
      if (const Point step = positions[node] - positions[other]; other != node)
        value *= dot(p - positions[other], step) / dot(step, step);
    return value;
  }

  std::vector<unsigned> nodes_on(unsigned cell, unsigned face) const
  {
    const Geometry geometry = mesh.geometry(cell);
    const auto ends = face_geometry(geometry, face).corners;
    const Point along = ends[1] - ends[0];
    std::vector<unsigned> nodes;
    for (unsigned node = cell * per_cell; node < (cell + 1) * per_cell; ++node)
      if (norm(cross(positions[node] - ends[0], along)) < 1e-8 * geometry.volume())
        nodes.push_back(node);
    if (nodes.size() != degree + 1)
      throw InputError("Solver/Preconditioner: bddc-split needs subdomains that are at least two "
                       "quadrilaterals wide everywhere. Use fewer subdomains, or bddc.");
    return nodes;
  }

  /// Ties this cell's nodes on a facet to the neighbour's, if the neighbour's edge is no shorter.
  void join(unsigned cell, const Facet &facet,
            std::vector<std::pair<unsigned, std::vector<unsigned>>> &hanging)
  {
    const unsigned neighbor = mesh.local(facet.neighbor);
    const double own_length = face_geometry(mesh.geometry(cell), facet.face).size();
    if (face_geometry(mesh.geometry(neighbor), facet.neighbor_face).size() < 0.99 * own_length)
      return;
    const std::vector<unsigned> masters = nodes_on(neighbor, facet.neighbor_face);
    for (const unsigned node : nodes_on(cell, facet.face))
    {
      const auto twin =
          std::find_if(masters.begin(), masters.end(),
                       [&](unsigned master)
                       { return norm(positions[master] - positions[node]) < 1e-8 * own_length; });
      if (twin == masters.end())
        hanging.emplace_back(node, masters);
      else
        sets.unite(node, *twin);
    }
  }

  const CellData &data;
  const Mesh &mesh;
  unsigned per_cell, degree;
  std::vector<Point> positions;
  substructuring::UnionFind sets;
  std::map<unsigned, Group> groups;
};

/// The index of the vertex of the grid of boxes at @p p, if there is one.
std::optional<std::array<int, 2>> box_corner(const Point &p, const Domain &domain,
                                             const Index3 &boxes)
{
  std::array<int, 2> index{};
  for (unsigned d = 0; d < 2; ++d)
  {
    const double t = (p[d] - domain.lower[d]) / (domain.upper[d] - domain.lower[d]) * boxes[d];
    index[d] = static_cast<int>(std::lround(t));
    if (std::abs(t - index[d]) > 1e-9)
      return {};
  }
  return index;
}

/// Makes each unknown at a corner a mean of its own on the faces towards the higher neighbours.
void add_corner_hints(const NodeGroups &groups, const Domain &domain, const Index3 &boxes,
                      substructuring::Subdomain &subdomain)
{
  const substructuring::BoxOrder order(boxes);
  std::vector<std::uint64_t> later_neighbors;
  for (unsigned d = 0; d < 2; ++d)
    if (Index3 index = order.index(subdomain.id); ++index[d] < boxes[d])
      later_neighbors.push_back(order.number(index));

  unsigned n_corners = 0;
  for (unsigned i = 0; i < subdomain.size(); ++i)
    if (box_corner(groups.position(groups.node_of(subdomain.keys[i])), domain, boxes))
    {
      for (const std::uint64_t neighbor : later_neighbors)
        subdomain.averages.push_back({neighbor, n_corners, i, 1});
      ++n_corners;
    }
  // An empty list would stand for the mean over each face.
  subdomain.averages.push_back({subdomain.id, 0, 0, 0});
}
} // namespace

void import_cells_for_splitting(Mesh &mesh)
{
  // At most eight cells meet at a vertex of a grid.
  for (unsigned layer = 0; layer < 8; ++layer)
  {
    std::vector<CellId> wanted;
    for (unsigned c = 0; c < mesh.n_local(); ++c)
      for (const Facet &facet : mesh.facets(c))
        if ((mesh.cell(c).interface_faces >> facet.face) % 2 == 1)
          wanted.push_back(facet.neighbor);
    mesh.import(wanted);
  }
}

Splitting split_space(const Method &method, const CellData &data, const System &system,
                      const Domain &domain, const Index3 &boxes, double weight_exponent)
{
  Splitting splitting;
  const auto split = [&]
  {
    NodeGroups groups(method, data);
    for (const substructuring::Subdomain &subdomain : system.subdomains)
    {
      // A continuous function has equal traces on both sides, so the subdomain's form does not
      // depend on its copies of the neighbours' unknowns in any other way.
      std::vector<Combination> continuous;
      std::vector<Combination> jumps;
      std::map<Key, double> coefficients;
      for (const Key key : subdomain.keys)
      {
        const unsigned node = groups.node_of(key);
        continuous.push_back(groups.continuous_part(node));
        jumps.push_back(groups.jump_part(node));
        if (data.mesh.cell(node / method.keys_per_cell()).subdomain == subdomain.id)
          for (const auto &term : continuous.back())
            coefficients[term.first] = groups.coefficient(node);
      }
      splitting.jumps.add(subdomain, jumps);
      substructuring::Subdomain &added = splitting.continuous.add(subdomain, continuous);
      for (const Key key : added.keys)
        added.weights.push_back(std::pow(coefficients[key], weight_exponent));
      add_corner_hints(groups, domain, boxes, added);
    }
  };
  parallel::collectively(data.mesh.communicator(), split);
  return splitting;
}
} // namespace tessera
