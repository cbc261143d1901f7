#include "tessera/multilevel/aggregates/local_solves.h"

#include "tessera/support/parallel/failure.h"

#include <cmath>
#include <limits>

namespace tessera::multilevel
{
namespace
{
/// @p diagonal is that of the whole matrix. Some groups are empty.
std::vector<std::vector<unsigned>>
find_groups(const Part &part, const std::vector<double> &diagonal, const AggregationRules &rules)
{
  std::vector<std::vector<unsigned>> groups;
  KeyMap members;
  std::vector<unsigned> group_of;
  const auto group = [&](unsigned i)
  {
    const unsigned member = members.insert(i);
    if (member == group_of.size())
    {
      group_of.push_back(member);
      groups.push_back({i});
    }
    return group_of[member];
  };
  part.lower.for_each_entry(
      [&, least = rules.least_tie * rules.least_tie](unsigned i, unsigned j, double entry)
      {
        if (entry <= 0 || entry / diagonal[i] * entry <= least * diagonal[j])
          return;
        const unsigned kept = group(i);
        const unsigned other = group(j);
        if (kept != other && groups[kept].size() + groups[other].size() <= rules.largest_tied_group)
          for (const unsigned k : std::exchange(groups[other], {}))
          {
            groups[kept].push_back(k);
            group_of[members.find(k)] = kept;
          }
      });
  return groups;
}

/// The inverse on the group's eigenvectors with eigenvalues below @p bound, relative to the
/// diagonal. It fades out towards the bound, where the smoother begins to act.
dense::Matrix inverse_on(const std::vector<unsigned> &group, const Part &part,
                         const std::vector<double> &diagonal, double bound)
{
  const auto scale = [&](std::size_t a) { return 1 / std::sqrt(diagonal[group[a]]); };
  dense::Matrix block = dense::Matrix::identity(group.size());
  for (std::size_t a = 0; a < group.size(); ++a)
    part.lower.for_each_in_row(group[a],
                               [&](unsigned j, double entry)
                               {
                                 const std::size_t b =
                                     std::find(group.begin(), group.end(), j) - group.begin();
                                 if (b < group.size())
                                   block(a, b) = block(b, a) = entry * scale(a) * scale(b);
                               });
  dense::Eigenpairs modes = dense::eigenpairs_below(std::move(block), bound);
  for (std::size_t k = 0; k < modes.values.size(); ++k)
  {
    const double value = std::max(modes.values[k], 10 * std::numeric_limits<double>::epsilon());
    const double root = std::sqrt(std::max(0.0, 1 / value - 1 / bound));
    for (std::size_t a = 0; a < group.size(); ++a)
      modes.vectors(a, k) *= root * scale(a);
  }
  return dense::outer(modes.vectors, modes.vectors);
}
} // namespace

LocalSolves::LocalSolves(const Level &level, const AggregationRules &rules)
    : layout(level.layout), inverses(level.parts.size()), shared(*layout)
{
  const std::vector<std::vector<double>> diagonal = level.diagonal();
  const auto invert_groups = [&](std::size_t p)
  {
    for (const std::vector<unsigned> &group : find_groups(level.parts[p], diagonal[p], rules))
    {
      if (group.size() < 2)
        continue;
      const dense::Matrix inverse =
          inverse_on(group, level.parts[p], diagonal[p], 1 - rules.least_tie);
      for (std::size_t a = 0; a < group.size(); ++a)
        for (std::size_t b = 0; b < group.size(); ++b)
          inverses[p].push_back({group[a], group[b], inverse(a, b)});
    }
  };
  parallel::collectively(layout->communicator(),
                         [&] { parallel::for_each(inverses.size(), invert_groups); });
  has_groups =
      parallel::any(layout->communicator(), !std::all_of(inverses.begin(), inverses.end(),
                                                         std::mem_fn(&std::vector<Entry>::empty)));
}

void LocalSolves::add(double *out, const double *in) const
{
  if (!has_groups)
    return;
  shared.spread(*layout, in);
  const auto solve = [&](std::size_t p)
  {
    const Layout::Extent &part = layout->parts()[p];
    const unsigned n = part.n_interior;
    for (const auto &[i, j, value] : inverses[p])
      (i < n ? out[part.start + i] : shared.out[p][i - n]) +=
          value * (j < n ? in[part.start + j] : shared.in[p][j - n]);
  };
  parallel::for_each(inverses.size(), solve);
  shared.add_to(*layout, out);
}

std::size_t LocalSolves::memory() const
{
  std::size_t bytes = 0;
  for (const std::vector<Entry> &entries : inverses)
    bytes += dense::memory_of(entries);
  return bytes;
}
} // namespace tessera::multilevel
