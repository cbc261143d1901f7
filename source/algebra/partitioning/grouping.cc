#include "tessera/algebra/partitioning/grouping.h"

#include "tessera/algebra/partitioning/metis.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>

namespace tessera
{
namespace
{
/// On tetrahedra, more sweeps of smooth() cost what they save.
constexpr unsigned sweeps = 4;

/// Counts the unknowns that one list shares with each other.
class Neighbors
{
public:
  Neighbors(const Lists &unknowns, std::size_t n_unknowns)
      : users(unknowns.transposed(n_unknowns)), unknowns(unknowns), counts(unknowns.size()),
        found(unknowns.size() + 1)
  {
  }

  /// Calls `visit(other, count)`.
  template <typename Visitor>
  void for_each(unsigned list, Visitor visit)
  {
    unsigned *last = found.data();
    for (const unsigned u : unknowns[list])
      for (const unsigned other : users[u])
      {
        *last = other;
        last += counts[other]++ == 0 ? 1 : 0;
      }
    for (const unsigned *other = found.data(); other != last; ++other)
      if (const unsigned count = std::exchange(counts[*other], 0); *other != list)
        visit(*other, count);
  }

  const Lists users;

private:
  const Lists &unknowns;
  std::vector<unsigned> counts, found;
};

/// Groups of cells, which merge() makes about half as many.
struct Groups
{
  /// Returns false if no two groups touch.
  bool merge()
  {
    Neighbors neighbors(shared, n_shared);
    // Each group names the larger one that it becomes a part of.
    std::vector<unsigned> parent(shared.size(), none);
    unsigned n_parents = 0;
    for (unsigned g = 0; g < shared.size(); ++g)
    {
      if (parent[g] != none)
        continue;
      // The best free neighbour and the best of all. Among equals the first wins, so that all rows
      // of a structured mesh choose alike.
      std::uint64_t free = 0;
      std::uint64_t best = ~g;
      neighbors.for_each(g,
                         [&](unsigned other, std::uint64_t count)
                         {
                           const std::uint64_t score = count << 32 | ~other;
                           free = std::max(free, parent[other] == none ? score : 0);
                           best = std::max(best, score);
                         });
      // Joining a pair is better than pairing with a neighbour that only just touches.
      const unsigned partner = ~static_cast<unsigned>(2 * (free >> 32) > best >> 32 ? free : best);
      if (parent[partner] == none)
        parent[partner] = n_parents++;
      parent[g] = parent[partner];
    }
    if (n_parents == shared.size())
      return false;

    Groups merged;
    Lists children;
    const auto for_each_child = [&](auto emit)
    {
      for (unsigned g = 0; g < parent.size(); ++g)
        emit(parent[g], g);
    };
    counting_sort(n_parents, for_each_child, children.starts, children.items);
    std::vector<unsigned> counts(n_shared);
    std::vector<unsigned> numbers(n_shared, none);
    merged.members.items.reserve(members.items.size());
    merged.shared.items.reserve(shared.items.size());
    merged.n_inner = n_inner;
    for (unsigned p = 0; p < n_parents; ++p)
    {
      for (const unsigned g : children[p])
      {
        for (const unsigned member : members[g])
          merged.members.items.push_back(member);
        for (const unsigned u : shared[g])
          ++counts[u];
      }
      for (const unsigned g : children[p])
        for (const unsigned u : shared[g])
          if (const unsigned count = std::exchange(counts[u], 0);
              count == neighbors.users[u].size())
            ++merged.n_inner;
          else if (count > 0)
          {
            if (numbers[u] == none)
              numbers[u] = merged.n_shared++;
            merged.shared.items.push_back(numbers[u]);
          }
      merged.members.close();
      merged.shared.close();
    }
    *this = std::move(merged);
    return true;
  }

  bool are_smaller_than(const GroupSize &size) const
  {
    const auto n = static_cast<double>(shared.size());
    return static_cast<double>(n_inner + shared.items.size()) < n * size.least_unknowns ||
           static_cast<double>(n_inner) < n * size.least_inner_unknowns;
  }

  Lists members;
  /// Each group's unknowns that others have too, in a numbering of their own.
  Lists shared;
  std::size_t n_shared = 0, n_inner = 0;
};

/// Pairing leaves ragged faces on an unstructured mesh. Each unknown is shared out among the
/// subdomains by their cells, and each cell moves to where its unknowns have the largest shares.
/// That shrinks a face as surface tension would, and keeps boxes. Returns the number of moves.
std::size_t smooth(const Lists &unknowns, std::size_t n_unknowns, std::vector<unsigned> &part,
                   std::size_t n_parts)
{
  // An unknown in more subdomains than this is shared among the first.
  constexpr unsigned width = 4;
  struct Shares
  {
    std::array<unsigned, width> parts{none, none, none, none};
    std::array<std::uint16_t, width> counts{};
    unsigned total = 0;
  };
  std::vector<Shares> shares(n_unknowns);
  for (std::size_t c = 0; c < unknowns.size(); ++c)
    for (const unsigned u : unknowns[c])
    {
      auto &[parts, counts, total] = shares[u];
      ++total;
      for (unsigned k = 0; k < width; ++k)
        if (parts[k] == part[c] || parts[k] == none)
        {
          parts[k] = part[c];
          ++counts[k];
          break;
        }
    }
  std::vector<float> scores(n_parts);
  std::size_t n_moves = 0;
  for (std::size_t c = 0; c < unknowns.size(); ++c)
  {
    if (std::all_of(unknowns[c].begin(), unknowns[c].end(),
                    [&](unsigned u) { return shares[u].parts[1] == none; }))
      continue;
    const auto for_each_share = [&](auto visit)
    {
      for (const unsigned u : unknowns[c])
        for (unsigned k = 0; k < width && shares[u].parts[k] != none; ++k)
          visit(shares[u].parts[k],
                static_cast<float>(shares[u].counts[k]) / static_cast<float>(shares[u].total));
    };
    unsigned best = part[c];
    for_each_share([&](unsigned p, float share) { scores[p] += share; });
    for_each_share([&](unsigned p, float) { best = scores[p] > scores[best] ? p : best; });
    for_each_share([&](unsigned p, float) { scores[p] = 0; });
    n_moves += std::exchange(part[c], best) != best ? 1 : 0;
  }
  return n_moves;
}

std::vector<std::vector<unsigned>> group_by_pairs(Groups groups, const Lists &unknowns,
                                                  std::size_t n_unknowns, const GroupSize &size)
{
  while (groups.are_smaller_than(size) && groups.merge())
    ;
  const Lists subdomains = std::exchange(groups.members, {});
  for (unsigned s = 0; s < subdomains.size(); ++s)
  {
    groups.members.items.push_back(s);
    groups.members.close();
  }
  while (groups.merge())
    ;
  std::vector<unsigned> part(unknowns.size());
  std::vector<std::vector<unsigned>> result(subdomains.size());
  for (unsigned s = 0; s < result.size(); ++s)
    for (const unsigned c : subdomains[groups.members.items[s]])
      part[c] = s;
  for (unsigned sweep = 0; sweep < sweeps && smooth(unknowns, n_unknowns, part, result.size()) > 0;
       ++sweep)
    ;
  for (const unsigned c : subdomains.items)
    result[part[c]].push_back(c);
  return result;
}

std::vector<std::vector<unsigned>> group_by_metis(const Groups &cells, unsigned cells_per_subdomain)
{
  Graph graph;
  std::vector<int> weights;
  Neighbors neighbors(cells.shared, cells.n_shared);
  for (unsigned c = 0; c < cells.shared.size(); ++c)
  {
    neighbors.for_each(c,
                       [&](int other, int count)
                       {
                         graph.neighbors.push_back(other);
                         weights.push_back(count);
                       });
    graph.start.push_back(static_cast<int>(graph.neighbors.size()));
  }
  std::vector<std::vector<unsigned>> result((cells.shared.size() - 1) / cells_per_subdomain + 1);
  const std::vector<int> part = partition_graph(graph, static_cast<int>(result.size()), weights);
  for (unsigned c = 0; c < part.size(); ++c)
    result[part[c]].push_back(cells.members.items[c]);
  return result;
}
} // namespace

std::vector<std::vector<unsigned>> group_cells(const Lists &unknowns, std::size_t n_unknowns,
                                               const GroupSize &size)
{
  Groups cells;
  cells.n_shared = n_unknowns;
  cells.shared.items = unknowns.items;
  for (unsigned c = 0; c < unknowns.size(); ++c)
    if (unknowns[c].size() > 0)
    {
      cells.members.items.push_back(c);
      cells.members.close();
      cells.shared.starts.push_back(unknowns.starts[c + 1]);
    }
  if (cells.members.size() == 0)
    return {};
  return size.cells == 0 ? group_by_pairs(std::move(cells), unknowns, n_unknowns, size)
                         : group_by_metis(cells, size.cells);
}
} // namespace tessera
