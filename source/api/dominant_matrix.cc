#include "tessera/api/dominant_matrix.h"

#include "tessera/algebra/partitioning/grouping.h"
#include "tessera/strategy/tuning.h"
#include "tessera/support/parallel/failure.h"
#include "tessera/support/parallel/threads.h"

#include <tbb/enumerable_thread_specific.h>

#include <cmath>

namespace tessera
{
namespace
{
/// A diagonal entry may fall short by this share of itself, which is rounding in single precision.
constexpr double dominance_noise = 1e-6;

void require_increasing_columns(const GivenRows &rows, Key first)
{
  for (std::int64_t i = 0; i < rows.n; ++i)
    if (const std::int64_t *end = rows.columns + rows.starts[i + 1];
        std::adjacent_find(rows.columns + rows.starts[i], end, std::greater_equal<>()) != end)
      throw std::invalid_argument("The columns of row " + std::to_string(first + i) +
                                  " do not increase.");
}
} // namespace

DominantMatrix::DominantMatrix(MPI_Comm communicator, const GivenRows &rows)
    : communicator(communicator), ranges(communicator, rows.n)
{
  const Key first = ranges.first();
  std::vector<Key> copies;
  const auto find_copies = [&]
  {
    rows.check(first, ranges.size());
    require_increasing_columns(rows, first);
    rows.for_each_entry(
        [&](std::int64_t, Key j, double)
        {
          if (!ranges.is_local(j))
            copies.push_back(j);
        });
    std::sort(copies.begin(), copies.end());
    copies.erase(std::unique(copies.begin(), copies.end()), copies.end());
    ghosts.assign(copies.begin(), std::lower_bound(copies.begin(), copies.end(), first));
  };
  parallel::collectively(communicator, find_copies);
  const parallel::Halo halo(communicator, ranges, copies);

  // `skew` is the product of `random` with the matrix less its transpose.
  const std::size_t n = rows.n;
  std::vector<double> random(halo.size()), skew(halo.size()), diagonal(n);
  for (std::size_t k = 0; k < random.size(); ++k)
    random[k] = 2 + seeded_value(k < n ? first + k : copies[k - n]);
  surplus.resize(n);
  left.row_start.resize(n + 1);
  left.columns.reserve(n == 0 ? 0 : rows.starts[n] / 2);
  left.values.reserve(left.columns.capacity());
  rows.for_each_entry(
      [&](std::size_t i, Key j, double value)
      {
        const std::size_t k = parallel::local_entry(ranges, copies, j);
        surplus[i] += k == i ? diagonal[i] = value : -std::abs(value);
        skew[i] += value * random[k];
        skew[k] -= value * random[i];
        if (j >= first + i)
          return;
        ++left.row_start[i + 1];
        left.columns.push_back(k < n ? ghosts.size() + k : k - n);
        left.values.push_back(value);
      });
  std::partial_sum(left.row_start.begin(), left.row_start.end(), left.row_start.begin());
  halo.add_to_owners(skew.data());

  const auto check = [&]
  {
    for (std::size_t i = 0; i < n; ++i)
    {
      const auto row = [&] { return "row " + std::to_string(first + i); };
      if (!(diagonal[i] > 0))
        throw std::domain_error("The matrix is not positive on the diagonal of " + row() + ".");
      if (std::abs(skew[i]) > 10 * symmetry_noise * diagonal[i])
        throw std::invalid_argument(
            "The matrix is not symmetric in " + row() +
            ". Give both triangles, and take a fixed unknown out of its column too.");
      if (surplus[i] < -dominance_noise * diagonal[i])
        throw std::invalid_argument(
            "The matrix is not diagonally dominant in " + row() +
            ", so it may be indefinite, and cannot be split into subdomains. Give the matrices of "
            "its cells or of subdomains.");
      surplus[i] = std::max(surplus[i], 0.0);
    }
  };
  parallel::collectively(communicator, check);
}

/// Each group has its rows in order.
std::vector<Subdomain>
DominantMatrix::subdomains_of(const std::vector<std::vector<unsigned>> &groups) const
{
  const auto n_ghosts = static_cast<unsigned>(ghosts.size());
  tbb::enumerable_thread_specific<std::vector<unsigned>> scratch(n_ghosts + left.size(), none);
  std::vector<Subdomain> subdomains(groups.size());
  const auto sum = [&](std::size_t s)
  {
    // The unknowns keep their order, so each row stays left of its diagonal, and sorted.
    std::vector<unsigned> &place = scratch.local(), unknowns;
    std::size_t n_entries = 0;
    unknowns.reserve(2 * groups[s].size());
    for (const unsigned i : groups[s])
      place[unknowns.emplace_back(n_ghosts + i)] = 0;
    for (const unsigned i : groups[s])
      left.for_each_in_row(i,
                           [&](unsigned j, double)
                           {
                             ++n_entries;
                             if (std::exchange(place[j], 0) == none)
                               unknowns.push_back(j);
                           });
    const auto others = unknowns.begin() + groups[s].size();
    std::sort(others, unknowns.end());
    std::inplace_merge(unknowns.begin(), others, unknowns.end());

    SparseMatrix &matrix = subdomains[s].matrix;
    matrix.columns.reserve(n_entries + unknowns.size());
    matrix.values.reserve(n_entries + unknowns.size());
    matrix.row_start.reserve(unknowns.size() + 1);
    subdomains[s].keys.reserve(unknowns.size());
    auto next_row = groups[s].begin();
    for (const unsigned u : unknowns)
    {
      double diagonal = 0;
      const auto add = [&](unsigned j, double value)
      {
        matrix.columns.push_back(place[j]);
        matrix.values.push_back(value);
        matrix.values[matrix.row_start[place[j] + 1] - 1] += std::abs(value);
        diagonal += std::abs(value);
      };
      if (next_row != groups[s].end() && n_ghosts + *next_row == u)
      {
        diagonal = surplus[*next_row];
        left.for_each_in_row(*next_row++, add);
      }
      matrix.columns.push_back(place[u] = matrix.size());
      matrix.values.push_back(diagonal);
      matrix.row_start.push_back(matrix.columns.size());
      subdomains[s].keys.push_back(key_of(u));
    }
    for (const unsigned u : unknowns)
      place[u] = none;
  };
  parallel::for_each(groups.size(), sum);
  return subdomains;
}

/// The rows from `begin` to before `end`. Their unknowns follow the `earlier` columns that they
/// have.
struct DominantMatrix::Run
{
  unsigned begin, end;
  std::vector<unsigned> earlier;
  std::vector<Key> keys;
};

DominantMatrix::Run DominantMatrix::run_of(unsigned begin, unsigned end) const
{
  Run run{begin, end, {}, {}};
  const std::size_t first_own = ghosts.size() + begin;
  std::copy_if(left.columns.begin() + left.row_start[begin],
               left.columns.begin() + left.row_start[end], std::back_inserter(run.earlier),
               [&](unsigned j) { return j < first_own; });
  std::sort(run.earlier.begin(), run.earlier.end());
  run.earlier.erase(std::unique(run.earlier.begin(), run.earlier.end()), run.earlier.end());
  run.keys.resize(run.earlier.size() + (end - begin));
  const auto own = std::transform(run.earlier.begin(), run.earlier.end(), run.keys.begin(),
                                  [&](unsigned j) { return key_of(j); });
  std::iota(own, run.keys.end(), ranges.first() + begin);
  return run;
}

LevelOnRows DominantMatrix::level() const
{
  const std::size_t n = left.size();
  const auto split = [&](std::size_t n_runs)
  {
    std::vector<Run> runs;
    for (std::size_t r = 0; r < n_runs; ++r)
      runs.push_back(run_of(r * n / n_runs, (r + 1) * n / n_runs));
    return runs;
  };
  std::vector<Run> runs;
  parallel::collectively(communicator, [&] { runs = shares_of_threads(n, split); });
  const auto sum = [&](std::size_t s, const std::vector<unsigned> &places, multilevel::Part &part)
  {
    const Run &run = runs[s];
    const auto place = [&, first_own = ghosts.size() + run.begin](std::size_t j)
    {
      return places[j >= first_own ? run.earlier.size() + (j - first_own)
                                   : std::lower_bound(run.earlier.begin(), run.earlier.end(), j) -
                                         run.earlier.begin()];
    };
    part.sum_entries(
        [&](auto emit)
        {
          for (unsigned row = run.begin; row < run.end; ++row)
          {
            const unsigned i = place(ghosts.size() + row);
            double diagonal = surplus[row];
            left.for_each_in_row(row,
                                 [&](unsigned column, double value)
                                 {
                                   const unsigned j = place(column);
                                   emit(i, j, value);
                                   emit(j, j, std::abs(value));
                                   diagonal += std::abs(value);
                                 });
            emit(i, i, diagonal);
          }
        });
  };
  return LevelOnRows::of(communicator, ranges, runs, sum);
}

std::vector<Subdomain> DominantMatrix::small_subdomains(unsigned rows_per_subdomain) const
{
  std::vector<Subdomain> subdomains;
  parallel::collectively(communicator,
                         [&] { subdomains = subdomains_of(groups_of(rows_per_subdomain)); });
  return subdomains;
}

std::vector<std::vector<unsigned>> DominantMatrix::groups_of(unsigned rows_per_subdomain) const
{
  // Two rows are neighbours if they share an entry. Each row also has its diagonal, so that it is
  // not left out if it has nothing else.
  const auto n_ghosts = static_cast<unsigned>(ghosts.size());
  Lists rows_of_entries;
  for (unsigned i = 0; i < left.size(); ++i)
  {
    left.for_each_in_row(
        i,
        [&](unsigned j, double)
        {
          if (j < n_ghosts)
            return;
          rows_of_entries.items.insert(rows_of_entries.items.end(), {j - n_ghosts, i});
          rows_of_entries.close();
        });
    rows_of_entries.items.push_back(i);
    rows_of_entries.close();
  }
  const double entries_per_row =
      static_cast<double>(rows_of_entries.size()) / std::max(1U, left.size());
  std::vector<std::vector<unsigned>> groups = group_cells(
      rows_of_entries.transposed(left.size()), rows_of_entries.size(),
      {rows_per_subdomain, entries_per_row * strategy::tuning::unknowns_per_paired_subdomain});
  for (std::vector<unsigned> &group : groups)
    std::sort(group.begin(), group.end());
  return groups;
}
} // namespace tessera
