#include "tessera/substructuring/dissection/front_tree.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace tessera::substructuring
{
FrontTree::FrontTree(const Interface &interface)
    : interface(interface), first_steps(interface.classes().size()),
      stages(2 * std::ilogb(parallel::n_threads()) + 1)
{
  std::vector<unsigned> within_rank, between_ranks;
  for (unsigned c = 0; c < first_steps.size(); ++c)
  {
    // Ranks hold consecutive subdomains, and the owner has the first sharer.
    const Interface::Class &one = interface.classes()[c];
    const bool is_between =
        one.members.size() < one.n_sharers || one.members.back().rank != one.owner;
    (is_between ? between_ranks : within_rank).push_back(c);
  }
  add_front({0, static_cast<unsigned>(interface.offsets().size() - 1)}, std::move(within_rank), 0);
  add_steps(between_ranks);
  upwards([this](unsigned f) { find_rows(fronts[f]); });
}

unsigned FrontTree::add_front(Front front, std::vector<unsigned> classes, unsigned depth)
{
  const auto first_below = static_cast<unsigned>(fronts.size());
  if (front.last - front.first > 1)
  {
    const unsigned middle = best_cut(front, classes);
    std::vector<unsigned> lower, upper;
    for (const unsigned c : std::exchange(classes, {}))
      if (const auto &members = interface.classes()[c].members; members.back().subdomain < middle)
        lower.push_back(c);
      else
        (members.front().subdomain < middle ? classes : upper).push_back(c);
    front.children = {add_front({front.first, middle}, std::move(lower), depth + 1),
                      add_front({middle, front.last}, std::move(upper), depth + 1)};
  }
  front.n_pivots = add_steps(classes);
  fronts.push_back(std::move(front));
  const auto end = static_cast<unsigned>(fronts.size());
  if (depth < stages.size())
  {
    const std::size_t stage = stages.size() - 1 - depth;
    stages[stage].emplace_back(stage == 0 ? first_below : end - 1, end);
  }
  return end - 1;
}

unsigned FrontTree::best_cut(const Front &front, const std::vector<unsigned> &classes) const
{
  // Entry k counts the unknowns that a cut after subdomain k severs.
  const unsigned n = front.last - front.first;
  std::vector<double> severed(n);
  for (const unsigned c : classes)
  {
    const Interface::Class &one = interface.classes()[c];
    severed[one.members.front().subdomain - front.first] += one.size;
    severed[one.members.back().subdomain - front.first] -= one.size;
  }
  std::partial_sum(severed.begin(), severed.end(), severed.begin());
  const auto cost = [&](unsigned before)
  { return (severed[before - 1] + 1) / before / (n - before); };
  // A least share for each side keeps the tree shallow.
  const unsigned fewest = std::max(1U, n / 8);
  unsigned best = n / 2;
  for (unsigned before = fewest; before <= n - fewest; ++before)
    best = cost(before) < cost(best) ? before : best;
  return front.first + best;
}

unsigned FrontTree::add_steps(const std::vector<unsigned> &classes)
{
  const std::size_t before = entries.size();
  for (const unsigned c : classes)
  {
    const Interface::Class &one = interface.classes()[c];
    first_steps[c] = static_cast<unsigned>(entries.size());
    for (unsigned i = 0; i < one.size; ++i)
      entries.push_back(static_cast<unsigned>(one.offset + i));
  }
  return static_cast<unsigned>(entries.size() - before);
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

double FrontTree::longest_path(const std::function<double(const Front &)> &cost) const
{
  double total = 0;
  for (const auto &ranges : stages)
  {
    double sum = 0;
    double largest = 0;
    for (const auto &[first, end] : ranges)
    {
      double of_range = 0;
      for (unsigned f = first; f < end; ++f)
        of_range += cost(fronts[f]);
      sum += of_range;
      largest = std::max(largest, of_range);
    }
    total += std::max(largest, sum / static_cast<double>(parallel::n_threads()));
  }
  return total;
}

std::size_t FrontTree::memory() const
{
  std::size_t bytes = dense::memory_of(fronts, entries, first_steps);
  for (const Front &front : fronts)
    bytes += dense::memory_of(front.children, front.rows, front.position, front.run);
  return bytes;
}
} // namespace tessera::substructuring
