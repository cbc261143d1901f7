#include "tessera/api/bodies.h"

#include "tessera/algebra/union_find.h"
#include "tessera/strategy/tuning.h"

#include <set>

namespace tessera
{
namespace
{
bool are_alike(double stiffness, double other)
{
  return std::max(stiffness, other) <= strategy::tuning::body_contrast * std::min(stiffness, other);
}
} // namespace

Bodies::Bodies(const CellStore &cells, CellNeighbours &neighbours)
    : of_unknowns(neighbours.cells_of.size())
{
  std::vector<double> stiffness(cells.size());
  for (std::size_t c = 0; c < cells.size(); ++c)
    for (unsigned i = 0; i < cells[c].size; ++i)
      stiffness[c] = std::max(stiffness[c], cells[c](i, i));
  if (const auto [low, high] = std::minmax_element(stiffness.begin(), stiffness.end());
      stiffness.empty() || are_alike(*low, *high))
    return;

  UnionFind bodies(cells.size());
  for (unsigned c = 0; c < cells.size(); ++c)
    neighbours.for_each(c,
                        [&](unsigned other)
                        {
                          if (are_alike(stiffness[c], stiffness[other]))
                            bodies.unite(c, other);
                        });
  std::set<std::pair<unsigned, unsigned>> hinges;
  for (std::size_t i = 0; i < of_unknowns.size(); ++i)
  {
    const Lists::Range around = neighbours.cells_of[i];
    const unsigned stiffest =
        *std::max_element(around.begin(), around.end(),
                          [&](unsigned a, unsigned b) { return stiffness[a] < stiffness[b]; });
    of_unknowns[i] = bodies.find(stiffest);
    for (const unsigned c : around)
      if (const unsigned body = bodies.find(c); body != of_unknowns[i] && cells.is_free(c) &&
                                                cells.is_free(stiffest) &&
                                                are_alike(stiffness[c], stiffness[stiffest]))
        hinges.insert(std::minmax(body, of_unknowns[i]));
  }
  n_hinges = hinges.size();
}
} // namespace tessera
