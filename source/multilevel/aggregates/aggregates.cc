#include "tessera/multilevel/aggregates/aggregates.h"

#include "tessera/algebra/lists.h"

#include <cmath>

namespace tessera::multilevel
{
namespace
{
/// In place of an aggregate, for an unknown that is to get none from this part. One that is still
/// to get one has `none`.
constexpr unsigned left_out = none - 1;

/// What the whole matrix has in the rows of one part.
struct RowFacts
{
  std::vector<double> diagonal, row_sums, largest_couplings;
  /// Whether this is the part that finds the unknown's aggregate.
  std::vector<char> is_taken;
};

/// Collective. A part sees only its own terms of a shared row. So a shared unknown is taken by the
/// part that couples it more strongly than the others together, or else by its owner.
std::vector<RowFacts> find_row_facts(const Level &level)
{
  const Layout &layout = *level.layout;
  const std::size_t n_parts = level.parts.size();
  std::vector<std::vector<double>> diagonal = level.diagonal();
  std::vector<std::vector<double>> row_sums(n_parts);
  std::vector<std::vector<double>> largest = layout.part_vectors<double>();
  std::vector<std::vector<double>> totals(n_parts);
  const auto measure = [&](std::size_t p)
  {
    const Part &part = level.parts[p];
    row_sums[p] = part.diagonal;
    std::copy(part.self_couplings.begin(), part.self_couplings.end(), largest[p].begin());
    part.lower.for_each_entry(
        [sums = row_sums[p].data(), couplings = largest[p].data()](unsigned i, unsigned j,
                                                                   double entry)
        {
          for (const unsigned k : {i, j})
          {
            sums[k] += entry;
            couplings[k] = std::max(couplings[k], -entry);
          }
        });
    totals[p].assign(largest[p].begin() + part.n_interior, largest[p].end());
  };
  parallel::for_each(n_parts, measure);
  layout.sum_copies(row_sums);
  layout.sum_copies(totals);

  const auto prevails = [&](std::size_t p, unsigned i)
  { return largest[p][i] > 0.501 * totals[p][i - level.parts[p].n_interior]; };
  std::vector<std::vector<double>> n_prevailing(n_parts);
  for (std::size_t p = 0; p < n_parts; ++p)
    for (unsigned i = level.parts[p].n_interior; i < level.parts[p].size(); ++i)
      n_prevailing[p].push_back(prevails(p, i) ? 1 : 0);
  layout.sum_copies(n_prevailing);

  std::vector<RowFacts> facts;
  for (std::size_t p = 0; p < n_parts; ++p)
  {
    const Part &part = level.parts[p];
    std::vector<char> is_taken(part.size(), 1);
    for (unsigned i = part.n_interior, k = 0; i < part.size(); ++i, ++k)
    {
      is_taken[i] = (n_prevailing[p][k] > 0 ? prevails(p, i) : i < part.n_owned) ? 1 : 0;
      largest[p][i] = std::max(largest[p][i], totals[p][k] / 2);
    }
    facts.push_back({std::move(diagonal[p]), std::move(row_sums[p]), std::move(largest[p]),
                     std::move(is_taken)});
  }
  return facts;
}

/// The aggregates of one part.
class Grouping
{
public:
  Grouping(const Part &part, const AggregateRule &rule, const RowFacts &rows)
      : part(part), rule(rule), aggregate_of(part.size(), left_out), leaks(part.size())
  {
    const std::vector<double> &largest = rows.largest_couplings;
    find_strengths(largest);
    for (unsigned i = 0; i < part.size(); ++i)
      if (rows.is_taken[i] != 0 && largest[i] > 0 &&
          rows.row_sums[i] <= rule.largest_row_sum * rows.diagonal[i])
      {
        aggregate_of[i] = none;
        leaks[i] = static_cast<float>(std::max(rows.row_sums[i], 0.0) / largest[i]);
      }
    for (unsigned i = 0; i < part.size(); ++i)
      if (aggregate_of[i] == none && has_free_neighbourhood(i))
        grow_from(i);
    // The second round is for unknowns that hang on those of the first.
    for (unsigned round = 0; round < 2; ++round)
      join_neighbours();
    for (unsigned i = 0; i < part.size(); ++i)
      if (aggregate_of[i] == none)
        grow_from(i);
    put_shared_last();
  }

  /// For each shared unknown, one more than the number of its aggregate, or 0 if it has none from
  /// this part. The numbers of this part's shared aggregates start at @p first.
  std::vector<double> shared_numbers(std::uint64_t first) const
  {
    std::vector<double> numbers;
    for (unsigned i = part.n_interior; i < part.size(); ++i)
      numbers.push_back(aggregate_of[i] == left_out
                            ? 0
                            : static_cast<double>(first + aggregate_of[i] - coarse.n_interior + 1));
    return numbers;
  }

  /// Takes the other parts' aggregates from the sum of all shared_numbers().
  void import_aggregates(const std::vector<double> &numbers)
  {
    KeyMap copies;
    for (unsigned i = part.n_interior; i < part.size(); ++i)
      if (const double number = numbers[i - part.n_interior];
          number > 0 && aggregate_of[i] == left_out)
        aggregate_of[i] = coarse.n_owned + copies.insert(static_cast<Key>(number) - 1);
    coarse.copies = copies.keys();
  }

  Interpolation interpolation() const
  {
    Interpolation result{coarse.size() > 0 ? rule.width : 0, {}};
    result.entries.resize(std::size_t{part.size()} * result.width);
    std::vector<float> sums(coarse.size() + 1);
    for (unsigned i = 0; i < part.size(); ++i)
      if (aggregate_of[i] != left_out)
      {
        std::fill_n(result.row(i), result.width, Interpolation::Entry{aggregate_of[i], 0});
        if (i < part.n_interior && rule.damping > 0)
          smooth(i, sums, result.row(i));
        else
          result.row(i)->weight = 1;
      }
    return result;
  }

  Part coarse;

private:
  void find_strengths(const std::vector<double> &largest)
  {
    std::vector<double> inverses(largest.size());
    std::transform(largest.begin(), largest.end(), inverses.begin(),
                   [](double coupling) { return coupling > 0 ? -1 / coupling : 0; });
    const double least = std::min(rule.least_strength, rule.least_smoothing_strength);
    const auto for_each = [&](auto emit)
    {
      part.lower.for_each_entry(
          [&](unsigned i, unsigned j, double entry)
          {
            const double for_i = entry * inverses[i];
            const double for_j = entry * inverses[j];
            const double sign = std::min(for_i, for_j) > rule.least_strength ? 1 : -1;
            if (for_i > least)
              emit(i, j, static_cast<float>(sign * for_i));
            if (for_j > least)
              emit(j, i, static_cast<float>(sign * for_j));
          });
      for (unsigned i = 0; i < part.self_couplings.size(); ++i)
        if (const double strength = -part.self_couplings[i] * inverses[i]; strength > least)
          emit(i, i, static_cast<float>(-strength));
    };
    strengths = SparseRows<float>::from_entries(part.size(), for_each);
  }

  /// Whether an aggregate may grow to some neighbour, and no such neighbour has one yet.
  bool has_free_neighbourhood(unsigned i) const
  {
    unsigned n_free = 0;
    unsigned n_taken = 0;
    strengths.for_each_in_row(i,
                              [&](unsigned j, float strength)
                              {
                                n_free += static_cast<unsigned>(strength > 0) &
                                          static_cast<unsigned>(aggregate_of[j] == none);
                                n_taken += static_cast<unsigned>(strength > 0) &
                                           static_cast<unsigned>(aggregate_of[j] < left_out);
                              });
    return n_free > 0 && n_taken == 0;
  }

  void grow_from(unsigned seed)
  {
    const unsigned aggregate = aggregate_of[seed] = coarse.n_owned++;
    members.assign(1, seed);
    for (std::size_t ring = 0, next = 0; ring < rule.rings && members.size() < rule.size; ++ring)
      for (const std::size_t end = members.size(); next < end; ++next)
        strengths.for_each_in_row(members[next],
                                  [&](unsigned j, float strength)
                                  {
                                    if (strength > 0 && aggregate_of[j] == none)
                                      aggregate_of[members.emplace_back(j)] = aggregate;
                                  });
  }

  /// Each unknown without an aggregate joins that of its strongest neighbour that has one.
  void join_neighbours()
  {
    std::vector<std::pair<unsigned, unsigned>> joins;
    for (unsigned i = 0; i < part.size(); ++i)
    {
      if (aggregate_of[i] != none)
        continue;
      auto best = static_cast<float>(rule.least_strength);
      unsigned &aggregate = joins.emplace_back(i, none).second;
      strengths.for_each_in_row(i,
                                [&](unsigned j, float strength)
                                {
                                  if (aggregate_of[j] < left_out && std::abs(strength) > best)
                                  {
                                    best = std::abs(strength);
                                    aggregate = aggregate_of[j];
                                  }
                                });
    }
    for (const auto &[i, aggregate] : joins)
      aggregate_of[i] = aggregate;
  }

  void put_shared_last()
  {
    std::vector<unsigned> places(coarse.n_owned, none);
    unsigned n_shared = 0;
    for (unsigned i = part.n_interior; i < part.size(); ++i)
      if (aggregate_of[i] != left_out && std::exchange(places[aggregate_of[i]], 0) == none)
        ++n_shared;
    unsigned next_shared = coarse.n_owned - n_shared;
    for (unsigned &place : places)
      place = place == none ? coarse.n_interior++ : next_shared++;
    for (unsigned &aggregate : aggregate_of)
      aggregate = aggregate == left_out ? left_out : places[aggregate];
  }

  /// Writes a row of P. The largest weights are kept, and share the others among them. @p sums is
  /// zero before and after, and its last entry stands for no aggregate.
  void smooth(unsigned i, std::vector<float> &sums, Interpolation::Entry *row) const
  {
    const auto column = [&](unsigned j) { return std::min(aggregate_of[j], coarse.size()); };
    float total = leaks[i];
    strengths.for_each_in_row(i,
                              [&](unsigned j, float strength)
                              {
                                sums[column(j)] += std::abs(strength);
                                total += std::abs(strength);
                              });
    const auto damping = static_cast<float>(rule.damping);
    sums[aggregate_of[i]] += total * (1 - damping) / damping;
    const float row_sum = 1 - damping * (leaks[i] + std::exchange(sums.back(), 0)) / total;

    row->weight = std::exchange(sums[aggregate_of[i]], 0);
    strengths.for_each_in_row(
        i,
        [&](unsigned j, float /*strength*/)
        {
          Interpolation::Entry entry{column(j), std::exchange(sums[column(j)], 0)};
          for (unsigned k = 1; k < rule.width && entry.weight > 0; ++k)
            if (entry.weight > row[k].weight)
              std::swap(entry, row[k]);
        });
    float kept = 0;
    for (unsigned k = 0; k < rule.width; ++k)
      kept += row[k].weight;
    for (unsigned k = 0; k < rule.width; ++k)
      row[k].weight *= row_sum / kept;
  }

  const Part &part;
  const AggregateRule &rule;
  /// For each unknown, the couplings that are strong for it. The sign is positive where an
  /// aggregate may grow along the coupling.
  SparseRows<float> strengths;
  std::vector<unsigned> aggregate_of, members;
  /// The row sums, in the unit of the strengths.
  std::vector<float> leaks;
};
} // namespace

Aggregates find_aggregates(const Level &level, const AggregateRule &rule)
{
  const Layout &layout = *level.layout;
  const std::size_t n_parts = level.parts.size();
  std::vector<RowFacts> rows = find_row_facts(level);
  std::vector<std::optional<Grouping>> groupings(n_parts);
  parallel::for_each(n_parts, [&](std::size_t p)
                     { groupings[p].emplace(level.parts[p], rule, std::exchange(rows[p], {})); });

  std::vector<std::uint64_t> firsts{0};
  for (const std::optional<Grouping> &grouping : groupings)
    firsts.push_back(firsts.back() + grouping->coarse.n_owned - grouping->coarse.n_interior);
  const parallel::Ranges shared(layout.communicator(), firsts.back());
  std::vector<std::vector<double>> numbers;
  for (std::size_t p = 0; p < n_parts; ++p)
    numbers.push_back(groupings[p]->shared_numbers(shared.first() + firsts[p]));
  layout.sum_copies(numbers);

  Aggregates result{std::vector<Interpolation>(n_parts), std::vector<Part>(n_parts)};
  const auto finish = [&](std::size_t p)
  {
    groupings[p]->import_aggregates(numbers[p]);
    result.interpolations[p] = groupings[p]->interpolation();
    result.parts[p] = std::move(groupings[p]->coarse);
  };
  parallel::for_each(n_parts, finish);
  return result;
}
} // namespace tessera::multilevel
