#include "tessera/multilevel/aggregates/nodes.h"

#include <cmath>

namespace tessera::multilevel
{
namespace
{
/// For each node, the force that holds a random combination of the modes, over the size of that
/// combination. Both are norms over the node's unknowns, and the force is divided by @p unit.
std::vector<double> holding_forces(const Part &part, const std::vector<unsigned> &node_of,
                                   double unit)
{
  const dense::Matrix &modes = part.near_null_space.modes;
  std::vector<double> mode(part.size()), forces(part.size());
  for (unsigned i = 0; i < part.size(); ++i)
  {
    for (unsigned m = 0; m < modes.rows(); ++m)
      mode[i] += seeded_value(m) * modes(m, i);
    double force = part.diagonal[i] * mode[i];
    part.lower.for_each_in_row(i,
                               [&, own = mode[i]](unsigned j, double entry)
                               {
                                 force += entry * mode[j];
                                 forces[j] += entry * own;
                               });
    forces[i] = force;
  }
  std::vector<double> result(part.size()), sizes(part.size());
  for (unsigned i = 0; i < part.size(); ++i)
  {
    result[node_of[i]] += std::pow(forces[i] / unit, 2);
    sizes[node_of[i]] += mode[i] * mode[i];
  }
  for (unsigned i = 0; i < part.size(); ++i)
    result[i] = sizes[i] > 0 ? std::sqrt(result[i] / sizes[i]) : 0;
  return result;
}

Part part_of_nodes(const Part &part, const std::vector<unsigned> &node_of, double body_contrast)
{
  // Relative to this, the squares of the entries neither overflow nor vanish.
  const double unit = *std::max_element(part.diagonal.begin(), part.diagonal.end());
  Part nodes{part.n_interior, part.n_owned, part.copies};
  nodes.sum_entries(
      [&](auto emit)
      {
        part.lower.for_each_entry([&](unsigned i, unsigned j, double entry)
                                  { emit(node_of[i], node_of[j], std::pow(entry / unit, 2)); });
      });

  const auto are_hinged = [&, &places = part.near_null_space.places](unsigned i, unsigned j)
  {
    const auto [softer, stiffer] = std::minmax(part.diagonal[i], part.diagonal[j]);
    return places[i].body != places[j].body && stiffer <= body_contrast * softer;
  };
  nodes.diagonal = holding_forces(part, node_of, unit);
  for (double &entry : nodes.diagonal)
    entry *= unit;
  nodes.self_couplings.resize(part.size());
  double *value = nodes.lower.values.data();
  nodes.lower.for_each_entry(
      [&](unsigned i, unsigned j, double square)
      {
        const double coupling = unit * std::sqrt(square);
        const bool is_cut = are_hinged(i, j);
        *value++ = is_cut ? 0 : -coupling;
        for (const unsigned k : {i, j})
          if (is_cut)
            nodes.self_couplings[k] = std::max(nodes.self_couplings[k], coupling);
          else
            nodes.diagonal[k] += coupling;
      });
  return nodes;
}
} // namespace

std::vector<std::vector<unsigned>> name_nodes(const Level &level)
{
  const std::vector<std::vector<double>> numbers = level.layout->numbers();
  std::vector<std::vector<unsigned>> node_of(level.parts.size());
  const auto name = [&](std::size_t p)
  {
    KeyMap nodes(level.parts[p].size());
    std::vector<unsigned> lowest;
    for (unsigned i = 0; i < level.parts[p].size(); ++i)
    {
      const unsigned node =
          node_of[p].emplace_back(nodes.insert(level.parts[p].near_null_space.places[i].node));
      if (node == lowest.size())
        lowest.push_back(i);
      else if (numbers[p][i] < numbers[p][lowest[node]])
        lowest[node] = i;
    }
    for (unsigned &node : node_of[p])
      node = lowest[node];
  };
  parallel::for_each(node_of.size(), name);
  return node_of;
}

Level level_of_nodes(const Level &level, const std::vector<std::vector<unsigned>> &node_of,
                     double body_contrast)
{
  std::vector<Part> parts(level.parts.size());
  parallel::for_each(parts.size(), [&](std::size_t p)
                     { parts[p] = part_of_nodes(level.parts[p], node_of[p], body_contrast); });
  return {level.layout->communicator(), std::move(parts)};
}
} // namespace tessera::multilevel
