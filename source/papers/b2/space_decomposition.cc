#include "tessera/papers/b2/space_decomposition.h"

#include "tessera/algebra/box_order.h"
#include "tessera/algebra/union_find.h"
#include "tessera/support/errors.h"
#include "tessera/support/parallel/failure.h"

namespace tessera::papers
{
namespace
{
struct Node
{
  Key key;
  Point<3> position;
  double coefficient;
  unsigned subdomain;
};

/// A facet on the interface or on the Dirichlet boundary, as one of its cells sees it.
struct Edge
{
  /// Four times a cell's number plus its face, for this side and for the other.
  std::uint64_t name, other;
  bool is_dirichlet;
  double length;
  /// On the cell's whole face. There is room for degree 5.
  std::array<Node, 6> nodes;
};

std::vector<Edge> edges_of_owned_cells(const Method &method, const ProblemOnMesh &data)
{
  const Mesh &mesh = data.mesh;
  const Decomposition &decomposition = data.decomposition;
  std::vector<Edge> edges;
  for (unsigned c = 0; c < mesh.n_owned(); ++c)
    for (const Facet &facet : mesh.facets(c))
    {
      if (!data.is_dirichlet(facet) && !decomposition.is_interface(c, facet))
        continue;
      const Geometry &cell = mesh.geometry(c);
      Edge &edge = edges.emplace_back(Edge{
          4 * decomposition.number(c) + facet.face,
          facet.at_boundary() ? 0 : 4 * decomposition.number(facet.neighbor) + facet.neighbor_face,
          facet.at_boundary(),
          cell.face_size(facet.face),
          {}});
      const Point<3> middle = mesh.centre(c) + cell.to_face_centre(facet.face);
      Key key = decomposition.number(c) * method.keys_per_cell();
      unsigned n = 0;
      for (const Point<3> &p : method.nodes(c))
      {
        if (std::abs((p - middle) * cell.area_vector(facet.face)) < 1e-8 * cell.volume())
          edge.nodes.at(n++) = {key, p, mean_diagonal(data.coefficient(c), 2),
                                decomposition.subdomain(c)};
        ++key;
      }
      if (n != method.degree() + 1)
        throw InputError("Solver/Preconditioner: bddc-split needs subdomains that are at least two "
                         "quadrilaterals wide everywhere. Use fewer subdomains, or bddc.");
    }
  return edges;
}

/// Sorts the nodes on the edges into groups that continuity across the interface makes equal. A
/// group is one continuous unknown, unless it touches the Dirichlet boundary, or hangs: lies
/// between the nodes of a longer edge.
class NodeGroups
{
public:
  NodeGroups(const std::vector<Edge> &edges, unsigned per_edge) : sets(edges.size() * per_edge)
  {
    std::map<std::uint64_t, std::pair<double, std::vector<unsigned>>> faces;
    for (const Edge &edge : edges)
    {
      auto &[length, members] = faces[edge.name] = {edge.length, {}};
      for (unsigned i = 0; i < per_edge; ++i)
        if (members.emplace_back(numbers.insert(edge.nodes[i].key)) == nodes.size())
          nodes.push_back(edge.nodes[i]);
    }
    std::map<unsigned, std::vector<unsigned>> hanging;
    for (const Edge &edge : edges)
      if (!edge.is_dirichlet && faces[edge.other].first >= 0.99 * edge.length)
        for (const unsigned node : faces[edge.name].second)
        {
          const std::vector<unsigned> &masters = faces[edge.other].second;
          const auto is_twin = [&](unsigned master)
          { return nodes[master].position.distance(nodes[node].position) < 1e-8 * edge.length; };
          if (const auto twin = std::find_if(masters.begin(), masters.end(), is_twin);
              twin != masters.end())
            sets.unite(node, *twin);
          else
            hanging[node] = masters;
        }

    groups.resize(nodes.size());
    for (const Edge &edge : edges)
      for (const unsigned node : faces[edge.name].second)
        group_of(node).is_zero |= edge.is_dirichlet;
    for (auto &[node, masters] : hanging)
      group_of(node).masters = std::move(masters);
    for (unsigned node = 0; node < nodes.size(); ++node)
      group_of(node).members.emplace(nodes[node].key, nodes[node].coefficient);
  }

  /// Null for a node on no edge.
  const Node *find(Key key) const
  {
    return numbers.find(key) == KeyMap::absent ? nullptr : &nodes[numbers.find(key)];
  }

  /// A node's value in terms of the continuous unknowns, each named by its group's lowest key.
  Combination continuous_part(Key key)
  {
    if (find(key) == nullptr)
      return {{key, 1}};
    const Group &group = group_of(numbers.find(key));
    if (group.is_zero)
      return {};
    if (group.masters.empty())
      return {{group.members.begin()->first, 1}};
    Combination result;
    for (const unsigned master : group.masters)
      for (const auto &[unknown, factor] : continuous_part(nodes[master].key))
        result.emplace_back(unknown, factor * lagrange(master, group.masters, find(key)->position));
    return result;
  }

  /// The same for the jump unknowns. In a continuous unknown's group, the first member balances the
  /// weighted mean and the others are free; in other groups all are free.
  Combination jump_part(Key key)
  {
    if (find(key) == nullptr)
      return {};
    const Group &group = group_of(numbers.find(key));
    if (group.is_zero || !group.masters.empty() || key != group.members.begin()->first)
      return {{key, 1}};
    Combination result;
    for (const auto &[member, coefficient] : group.members)
      if (member != key)
        result.emplace_back(member, -coefficient / find(key)->coefficient);
    return result;
  }

private:
  struct Group
  {
    /// Their keys and coefficients.
    std::map<Key, double> members;
    std::vector<unsigned> masters;
    bool is_zero = false;
  };

  Group &group_of(unsigned node) { return groups[sets.find(node)]; }

  double lagrange(unsigned node, const std::vector<unsigned> &all, const Point<3> &p) const
  {
    double value = 1;
    for (const unsigned other : all)
      if (const Tensor<1, 3> step = nodes[node].position - nodes[other].position; other != node)
        value *= (p - nodes[other].position) * step / step.norm_square();
    return value;
  }

  KeyMap numbers;
  std::vector<Node> nodes;
  UnionFind sets;
  std::vector<Group> groups;
};

bool is_box_corner(const Point<3> &p, const Domain &domain, const Index3 &boxes)
{
  const auto is_on_line = [&](unsigned d)
  {
    return std::abs(std::remainder(
               (p[d] - domain.lower[d]) / (domain.upper[d] - domain.lower[d]) * boxes[d], 1)) <
           1e-9;
  };
  return is_on_line(0) && is_on_line(1);
}

/// Makes each unknown at a corner a mean of its own on the faces towards the higher neighbours.
void add_corner_hints(const NodeGroups &groups, const Domain &domain, const Index3 &boxes,
                      Subdomain &subdomain)
{
  const BoxOrder order(boxes);
  std::vector<std::uint64_t> later_neighbors;
  for (unsigned d = 0; d < 2; ++d)
    if (Index3 index = order.index(subdomain.id); ++index[d] < boxes[d])
      later_neighbors.push_back(order.number(index));

  unsigned n_corners = 0;
  for (unsigned i = 0; i < subdomain.size(); ++i)
    if (const Node *node = groups.find(subdomain.keys[i]);
        node != nullptr && is_box_corner(node->position, domain, boxes))
    {
      for (const std::uint64_t neighbor : later_neighbors)
        subdomain.averages.push_back({neighbor, n_corners, i, 1});
      ++n_corners;
    }
  // An empty list would stand for the mean over each face.
  subdomain.averages.push_back({subdomain.id, 0, 0, 0});
}
} // namespace

SpaceDecomposition decompose_space(const Method &method, const ProblemOnMesh &data,
                                   const SubdomainSystem &system, const Domain &domain,
                                   const Index3 &boxes, double weight_exponent)
{
  std::vector<Edge> edges;
  parallel::collectively(system.communicator, [&] { edges = edges_of_owned_cells(method, data); });
  NodeGroups groups(parallel::gather_on_all(system.communicator, edges), method.degree() + 1);
  SpaceDecomposition spaces;
  for (const Subdomain &subdomain : system.subdomains)
  {
    // A continuous function has equal traces on both sides, so the subdomain's form does not
    // depend on its copies of the neighbours' unknowns in any other way.
    std::vector<Combination> continuous;
    std::vector<Combination> jumps;
    std::map<Key, double> coefficients;
    for (const Key key : subdomain.keys)
    {
      continuous.push_back(groups.continuous_part(key));
      jumps.push_back(groups.jump_part(key));
      if (const Node *node = groups.find(key); node != nullptr && node->subdomain == subdomain.id)
        for (const auto &term : continuous.back())
          coefficients[term.first] = node->coefficient;
    }
    spaces.jumps.add(subdomain, jumps);
    Subdomain &added = spaces.continuous.add(subdomain, continuous);
    for (const Key key : added.keys)
      added.weights.push_back(
          groups.find(key) == nullptr ? 1 : std::pow(coefficients[key], weight_exponent));
    add_corner_hints(groups, domain, boxes, added);
  }
  return spaces;
}
} // namespace tessera::papers
