#include "tessera/api/level_on_rows.h"

#include "tessera/support/parallel/failure.h"

namespace tessera
{
namespace
{
using multilevel::Part;
using KeysOfShares = std::vector<const std::vector<Key> *>;

/// The three runs of a Part's unknowns.
enum class Role : std::uint8_t
{
  interior,
  owned,
  copy
};

/// Collective. The role of each share's keys. The first share on the lowest rank owns a key, which
/// the rank of its row finds out. @p counts gets the number of shares at each row, up to 2.
std::vector<std::vector<Role>> find_roles(MPI_Comm communicator, const parallel::Ranges &rows,
                                          const KeysOfShares &keys,
                                          std::vector<std::uint8_t> &counts)
{
  std::vector<std::vector<Role>> roles;
  const auto for_each_key = [&](auto visit)
  {
    for (std::size_t s = 0; s < keys.size(); ++s)
      for (std::size_t k = 0; k < keys[s]->size(); ++k)
        visit((*keys[s])[k], roles[s][k]);
  };
  for (const std::vector<Key> *of_share : keys)
    roles.emplace_back(of_share->size());
  parallel::Mail claims;
  for_each_key(
      [&](Key key, Role)
      {
        if (!rows.is_local(key))
          claims[rows.owner(key)].write(key);
      });
  claims = parallel::exchange(communicator, std::move(claims));

  const auto claim = [&](Key key)
  {
    std::uint8_t &count = counts[key - rows.first()];
    count = count == 0 ? 1 : 2;
    return count == 1 ? Role::owned : Role::copy;
  };
  const int rank = parallel::this_rank(communicator);
  std::vector<std::tuple<int, Key, Role>> of_others;
  claims.try_emplace(rank);
  for (auto &[from, buffer] : claims)
  {
    if (from == rank)
      for_each_key([&](Key key, Role &role) { role = rows.is_local(key) ? claim(key) : role; });
    while (!buffer.at_end())
    {
      const Key key = buffer.read<Key>();
      of_others.emplace_back(from, key, claim(key));
    }
  }

  const auto settled = [&](Key key, Role role)
  { return counts[key - rows.first()] == 1 ? Role::interior : role; };
  parallel::Mail answers;
  for (const auto &[from, key, role] : of_others)
    answers[from].write(settled(key, role));
  answers = parallel::exchange(communicator, std::move(answers));
  for_each_key(
      [&](Key key, Role &role)
      { role = rows.is_local(key) ? settled(key, role) : answers[rows.owner(key)].read<Role>(); });
  return roles;
}

/// Sorts the keys by their roles, and sets the sizes of @p part. Returns the place of each key. It
/// appends all keys but the copies to @p owned, and all but the interior to @p shared.
std::vector<unsigned> place_keys(const std::vector<Key> &keys, const std::vector<Role> &roles,
                                 Part &part, std::vector<Key> &owned, std::vector<Key> &shared)
{
  std::vector<unsigned> places(keys.size());
  unsigned next = 0;
  const auto place = [&](Role role, auto &...lists)
  {
    for (std::size_t k = 0; k < keys.size(); ++k)
      if (roles[k] == role)
      {
        places[k] = next++;
        (lists.push_back(keys[k]), ...);
      }
    return next;
  };
  part.n_interior = place(Role::interior, owned);
  part.n_owned = place(Role::owned, owned, shared);
  part.copies.resize(place(Role::copy, shared) - part.n_owned);
  return places;
}

/// Collective. Fills in Part::copies. @p shared has the keys of the parts' shared unknowns.
void number_copies(MPI_Comm communicator, const parallel::Ranges &rows, std::vector<Key> shared,
                   std::vector<Part> &parts)
{
  std::size_t n_owned = 0;
  for (const Part &part : parts)
    n_owned += part.n_owned - part.n_interior;
  std::uint64_t next = parallel::Ranges(communicator, n_owned).first();
  std::vector<double> numbers, by_row(rows.local_size());
  for (const Part &part : parts)
    for (unsigned i = part.n_interior; i < part.size(); ++i)
      numbers.push_back(i < part.n_owned ? static_cast<double>(next++) : 0);
  const Scatter scatter(communicator, rows, std::move(shared));
  scatter.gather(numbers.data(), by_row.data());
  scatter.spread(by_row.data(), numbers.data());
  const double *end = numbers.data();
  for (Part &part : parts)
  {
    end += part.size() - part.n_interior;
    part.copies.assign(end - part.copies.size(), end);
  }
}
} // namespace

LevelOnRows LevelOnRows::of_keys(MPI_Comm communicator, const parallel::Ranges &rows,
                                 const KeysOfShares &keys, const Sum &sum)
{
  std::vector<std::uint8_t> counts(rows.local_size());
  const std::vector<std::vector<Role>> roles = find_roles(communicator, rows, keys, counts);
  std::vector<Part> parts(keys.size());
  std::vector<std::vector<unsigned>> places;
  std::vector<Key> owned, shared;
  owned.reserve(rows.local_size());
  for (std::size_t s = 0; s < keys.size(); ++s)
    places.push_back(place_keys(*keys[s], roles[s], parts[s], owned, shared));
  Scatter scatter(communicator, rows, std::move(owned));
  number_copies(communicator, rows, std::move(shared), parts);

  const auto sum_part = [&](std::size_t s) { sum(s, places[s], parts[s]); };
  parallel::collectively(communicator, [&] { parallel::for_each(parts.size(), sum_part); });
  return {{communicator, std::move(parts)}, std::move(scatter), {counts.begin(), counts.end()}};
}
} // namespace tessera
