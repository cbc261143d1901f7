#include "tessera/mesh/gmsh/elements.h"

namespace tessera
{
std::vector<GmshElement> distinct_elements(const GmshFile &file, unsigned dimension,
                                           std::set<GroupSet> &sets)
{
  const auto with_groups = [&](GroupSet groups, const GmshFile::Block &block)
  {
    groups.insert(block.groups.begin(), block.groups.end());
    groups.erase(0);
    return &*sets.insert(std::move(groups)).first;
  };
  KeyMap by_corners;
  std::vector<GmshElement> elements;
  for (const GmshFile::Block &block : file.blocks)
  {
    if (block.type.dimension != dimension)
      continue;
    const GroupSet *const groups = with_groups({}, block);
    for (std::size_t i = 0; i < block.elements.size(); ++i)
    {
      const GmshElement element{block.elements[i], &block.nodes[i * block.type.n_nodes],
                                block.type.n_corners, groups, &block};
      Key key = 0;
      for (const unsigned corner : element.corners())
        key += scramble(corner + 1);
      // Should another element have that key by chance, this one takes the next.
      unsigned first = by_corners.insert(key);
      while (first < elements.size() && !elements[first].has_corners_of(element))
        first = by_corners.insert(++key);
      if (first < elements.size())
        elements[first].groups = with_groups(*elements[first].groups, block);
      else
        elements.push_back(element);
    }
  }
  const auto precedes = [](const GmshElement &a, const GmshElement &b)
  { return a.number < b.number; };
  if (!std::is_sorted(elements.begin(), elements.end(), precedes))
    std::sort(elements.begin(), elements.end(), precedes);
  return elements;
}
} // namespace tessera
