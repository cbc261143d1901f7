#include "tessera/substructuring/dissection/front_tree.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace tessera::substructuring
{
FrontTree::FrontTree(const Interface &interface, const std::vector<Subdomain> &subdomains,
                     const BoxOrder::Index &grid)
    : interface(interface), stages(2 * std::ilogb(parallel::n_threads()) + 1)
{
  add_front(subdomains, BoxOrder(grid), {0, static_cast<unsigned>(subdomains.size())}, 0, 0);
  number_steps();
  upwards([this](unsigned f) { find_rows(fronts[f]); });
}

unsigned FrontTree::add_front(const std::vector<Subdomain> &subdomains, const BoxOrder &boxes,
                              Front front, unsigned cuts, unsigned depth)
{
  const auto first_below = static_cast<unsigned>(fronts.size());
  if (front.last - front.first > 1)
  {
    const auto region = [&](const Subdomain &one) { return boxes.region(one.id, cuts); };
    const Subdomain *const first = &subdomains[front.first];
    const Subdomain *const last = &subdomains[front.last - 1];
    while (region(*first) == region(*last))
      ++cuts;
    const auto is_lower = [&](const Subdomain &one) { return region(one) == region(*first); };
    const auto middle =
        static_cast<unsigned>(std::partition_point(first, last, is_lower) - subdomains.data());
    front.children = {add_front(subdomains, boxes, {front.first, middle}, cuts, depth + 1),
                      add_front(subdomains, boxes, {middle, front.last}, cuts, depth + 1)};
  }
  fronts.push_back(std::move(front));
  const auto end = static_cast<unsigned>(fronts.size());
  if (depth < stages.size())
  {
    const std::size_t stage = stages.size() - 1 - depth;
    stages[stage].emplace_back(stage == 0 ? first_below : end - 1, end);
  }
  return end - 1;
}

unsigned FrontTree::front_of(const Interface::Class &c) const
{
  auto f = static_cast<unsigned>(fronts.size());
  // Ranks hold consecutive subdomains, and the owner has the first sharer.
  if (c.members.size() < c.n_sharers || c.members.back().rank != c.owner)
    return f;
  for (--f; true;)
  {
    const std::vector<unsigned> &children = fronts[f].children;
    const unsigned middle = fronts[children[0]].last;
    const bool starts_above = c.members.front().subdomain >= middle;
    if (!starts_above && c.members.back().subdomain >= middle)
      return f;
    f = children[starts_above ? 1 : 0];
  }
}

void FrontTree::number_steps()
{
  const std::vector<Interface::Class> &classes = interface.classes();
  std::vector<std::vector<unsigned>> classes_of(fronts.size() + 1);
  for (unsigned c = 0; c < classes.size(); ++c)
    classes_of[front_of(classes[c])].push_back(c);
  first_steps.resize(classes.size());
  for (std::size_t f = 0; f < classes_of.size(); ++f)
    for (const unsigned c : classes_of[f])
    {
      first_steps[c] = static_cast<unsigned>(entries.size());
      for (unsigned i = 0; i < classes[c].size; ++i)
        entries.push_back(static_cast<unsigned>(classes[c].offset + i));
      if (f < fronts.size())
        fronts[f].n_pivots += classes[c].size;
    }
}

std::vector<unsigned> FrontTree::steps_of(std::size_t subdomain) const
{
  const Interface::Boundary &boundary = interface.boundary(subdomain);
  std::vector<unsigned> steps(boundary.unknowns.size());
  for (const Interface::Part &part : boundary.parts)
    std::iota(&steps[part.begin], &steps[part.begin] + part.size, first_steps[part.class_index]);
  return steps;
}

void FrontTree::find_rows(Front &front)
{
  if (front.children.empty())
  {
    if (front.first < front.last)
      front.rows = steps_of(front.first);
    return std::sort(front.rows.begin(), front.rows.end());
  }
  const Front &lower = fronts[front.children[0]];
  const Front &upper = fronts[front.children[1]];
  std::set_union(lower.rows.begin() + lower.n_pivots, lower.rows.end(),
                 upper.rows.begin() + upper.n_pivots, upper.rows.end(),
                 std::back_inserter(front.rows));
  for (const unsigned c : front.children)
  {
    Front &child = fronts[c];
    auto place = front.rows.begin();
    for (std::size_t r = child.n_pivots; r < child.rows.size(); ++r)
    {
      place = std::find(place, front.rows.end(), child.rows[r]);
      child.position.push_back(static_cast<unsigned>(place - front.rows.begin()));
    }
    child.run = dense::runs_of(child.position);
  }
}

void FrontTree::upwards(const std::function<void(unsigned)> &visit) const
{
  for (const auto &ranges : stages)
    parallel::for_each(ranges.size(),
                       [&](std::size_t r)
                       {
                         for (unsigned f = ranges[r].first; f < ranges[r].second; ++f)
                           visit(f);
                       });
}

void FrontTree::downwards(const std::function<void(unsigned)> &visit) const
{
  for (auto ranges = stages.rbegin(); ranges != stages.rend(); ++ranges)
    parallel::for_each(ranges->size(),
                       [&](std::size_t r)
                       {
                         for (unsigned f = (*ranges)[r].second; f-- > (*ranges)[r].first;)
                           visit(f);
                       });
}

std::size_t FrontTree::memory() const
{
  std::size_t bytes = dense::memory_of(fronts, entries, first_steps);
  for (const Front &front : fronts)
    bytes += dense::memory_of(front.children, front.rows, front.position, front.run);
  return bytes;
}
} // namespace tessera::substructuring
