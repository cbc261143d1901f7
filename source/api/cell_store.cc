#include "tessera/api/cell_store.h"

#include "tessera/strategy/tuning.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <stdexcept>

namespace tessera
{
namespace
{
std::size_t triangle(std::size_t n)
{
  return CellStore::Cell::place(n, 0);
}

bool is_symmetric(std::size_t n, const double *a)
{
  bool result = true;
  for (std::size_t i = 0; i < n; ++i)
    for (std::size_t j = 0; j <= i; ++j)
      result &= std::abs(a[i * n + j] - a[j * n + i]) <=
                symmetry_noise * (std::abs(a[i * n + i]) + std::abs(a[j * n + j]));
  const auto is_finite = [](double entry) { return std::isfinite(entry); };
  if (result || !std::all_of(a, a + n * n, is_finite))
    return result;
  // A face's matrix has zeros on its diagonal.
  const double largest = std::abs(*std::max_element(
      a, a + n * n, [](double x, double y) { return std::abs(x) < std::abs(y); }));
  for (std::size_t e = 0; e < n * n; ++e)
    if (!(std::abs(a[e] - a[e % n * n + e / n]) <= symmetry_noise * largest))
      return false;
  return true;
}
} // namespace

KeyedMatrix CellStore::keyed(std::size_t c) const
{
  const Cell &cell = cells[c];
  KeyedMatrix result{{cell.keys, cell.keys + cell.size}, {cell.size, cell.size}};
  for (unsigned i = 0; i < cell.size; ++i)
    for (unsigned j = 0; j <= i; ++j)
      result.matrix(i, j) = result.matrix(j, i) = cell(i, j);
  return result;
}

double *CellStore::append(unsigned size, bool lacks_keys)
{
  const std::size_t needed = keys.size() + triangle(size);
  if (needed > room_size)
    room = arena->allocate(room_size = 64 * needed);
  auto *const stored_keys = reinterpret_cast<Key *>(room);
  std::uninitialized_copy(keys.begin(), keys.end(), stored_keys);
  double *const values = room + keys.size();
  cells.push_back({stored_keys, values, size, static_cast<unsigned>(keys.size()), lacks_keys});
  room += needed;
  room_size -= needed;
  return values;
}

bool CellStore::add(std::size_t n, const double *entries,
                    const std::vector<internal::Engine::Term> &terms)
{
  if (entries == nullptr)
    error = "A cell matrix does not have one row and one column for each of the cell's indices.";
  else if (!is_symmetric(n, entries))
    error =
        "A cell matrix is not symmetric, or has an entry that is not finite. BDDC needs a "
        "symmetric form: no advection, and the symmetric variant of a DG method, with each face's "
        "whole matrix added once.";
  if (!error.empty())
    return false;

  keys.clear();
  free_terms.clear();
  for (const auto &[index, place, weight] : terms)
  {
    largest_key = std::max(largest_key, index);
    if (weight == 0)
      continue;
    const std::size_t row = std::find(keys.begin(), keys.end(), index) - keys.begin();
    free_terms.push_back({row, place, weight});
    if (row == keys.size())
      keys.push_back(index);
  }
  const auto size = static_cast<unsigned>(keys.size());
  for (const auto &[index, place, weight] : terms)
    if (weight == 0)
      keys.push_back(index);

  double *const values = append(size, terms.size() < n);
  if (free_terms.size() == size)
  {
    // Each key has one term, as without hanging nodes, so nothing is summed.
    double *value = values;
    for (auto s = free_terms.begin(); s != free_terms.end(); ++s)
      for (auto t = free_terms.begin(); t <= s; ++t)
        *value++ = s->weight * t->weight * entries[s->place * n + t->place];
    return true;
  }
  std::fill_n(values, triangle(size), 0.0);
  for (auto s = free_terms.begin(); s != free_terms.end(); ++s)
  {
    const auto [row, place, weight] = *s;
    const double *const given = entries + place * n;
    for (auto t = free_terms.begin(); t != s; ++t)
      values[Cell::place(row, t->index)] +=
          (t->index == row ? 2 : 1) * weight * t->weight * given[t->place];
    values[Cell::place(row, row)] += weight * weight * given[place];
  }
  return true;
}

void CellStore::replace(std::size_t c, const dense::Matrix &matrix)
{
  for (std::size_t i = 0; i < matrix.rows(); ++i)
    std::copy_n(matrix.column(i), i + 1, cells[c].values + triangle(i));
}

bool CellStore::merge(std::size_t first, std::size_t second)
{
  const Cell &to = cells[first];
  Cell &from = cells[second];
  if (to.size != from.size ||
      !std::equal(to.keys, to.keys + to.n_keys, from.keys, from.keys + from.n_keys))
    return false;
  std::transform(to.values, to.values + triangle(to.size), from.values, to.values, std::plus<>());
  from.size = from.n_keys = 0;
  return true;
}

void CellStore::check(std::uint64_t n_rows) const
{
  if (!error.empty())
    throw std::invalid_argument(error);
  if (!cells.empty() && largest_key >= n_rows)
    throw std::invalid_argument(
        "A cell has the index " + std::to_string(largest_key) + ", but the matrix has " +
        std::to_string(n_rows) +
        " rows. Are the cells those of an earlier mesh? clear() forgets them.");
}

unsigned CellStore::n_modes(std::size_t c) const
{
  const std::vector<double> values = dense::eigenvalues(keyed(c).matrix);
  const double small = strategy::tuning::small_cell_eigenvalue * values.back();
  const auto n =
      static_cast<unsigned>(std::lower_bound(values.begin(), values.end(), small) - values.begin());
  if (n <= 1)
    return values[0] > -small ? 1 : 0;
  const double zero = strategy::tuning::zero_cell_eigenvalue * values.back();
  return values[0] > -zero && values[n - 1] < zero ? n : 0;
}

std::optional<unsigned> CellStore::n_modes() const
{
  constexpr std::size_t n_samples = 32;
  std::map<unsigned, unsigned> votes;
  for (std::size_t sample = 0; sample < n_samples && !cells.empty(); ++sample)
    if (const std::size_t c = scramble(sample) % cells.size(); is_free(c))
      ++votes[n_modes(c)];
  if (votes.empty())
    return {};
  return std::max_element(votes.begin(), votes.end(),
                          [](const auto &a, const auto &b) { return a.second < b.second; })
      ->first;
}

Subdomain CellStore::sum(const std::vector<unsigned> &members,
                         const std::vector<KeyedMatrix> &others) const
{
  thread_local KeyMap local;
  thread_local MatrixBuilder builder;
  local.clear();
  std::vector<unsigned> places;
  const auto add = [&](const Key *first, std::size_t size, auto row_of)
  {
    places.clear();
    for (std::size_t i = 0; i < size; ++i)
    {
      places.push_back(local.insert(first[i]));
      const double *value = row_of(i);
      for (const unsigned column : places)
        builder.add(places.back(), column, *value++);
    }
  };
  for (const unsigned c : members)
    add(cells[c].keys, cells[c].size, [&](std::size_t i) { return cells[c].values + triangle(i); });
  for (const KeyedMatrix &other : others)
    add(other.keys.data(), other.keys.size(),
        [&](std::size_t i) { return other.matrix.column(i); });
  Subdomain subdomain;
  subdomain.keys = local.keys();
  subdomain.matrix = builder.finish(local.size());
  return subdomain;
}
} // namespace tessera
