#include "tessera/substructuring/interface/interface.h"

#include "tessera/substructuring/union_find.h"
#include "tessera/support/parallel/threads.h"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <deque>
#include <functional>

namespace tessera::substructuring
{
namespace
{
/// A subdomain's message to the directory that it has an unknown.
struct Claim
{
  Key key;
  std::uint64_t subdomain_id;
  unsigned unknown, piece;
};

std::vector<Claim> claims_of(const Subdomain &subdomain)
{
  UnionFind pieces(subdomain.size());
  const SparseMatrix &matrix = subdomain.matrix;
  for (unsigned i = 0; i < matrix.size(); ++i)
    for (unsigned e = matrix.row_start[i]; e + 1 < matrix.row_start[i + 1]; ++e)
      if (!pieces.have_one_parent(i, matrix.columns[e]))
        pieces.unite(i, matrix.columns[e]);
  std::vector<Claim> claims;
  for (unsigned i = 0; i < subdomain.size(); ++i)
    if (subdomain.is_private.empty() || !subdomain.is_private[i])
      claims.push_back({subdomain.keys[i], subdomain.id, i, pieces.find(i)});
  return claims;
}
} // namespace

Interface::Interface(MPI_Comm communicator, const std::vector<Subdomain> &subdomains,
                     const parallel::Ranges &directory)
    : comm(communicator), boundaries(subdomains.size()),
      starts(local_offsets(subdomains)), share_starts{0}, interior_starts{0}, source_starts{0}
{
  assert(
      std::all_of(subdomains.begin(), subdomains.end(), std::mem_fn(&Subdomain::is_well_formed)));
  assert(std::is_sorted(subdomains.begin(), subdomains.end(),
                        [](const Subdomain &a, const Subdomain &b) { return a.id < b.id; }));
  find_classes(subdomains, find_parts(subdomains, directory));

  for (std::size_t s = 0; s < subdomains.size(); ++s)
  {
    const std::size_t n = boundaries[s].unknowns.size();
    share_starts.push_back(share_starts.back() + dense::padded(n));
    interior_starts.push_back(interior_starts.back() + subdomains[s].size() - n);
  }
  const int rank = parallel::this_rank(comm);
  for (const Class &c : class_list)
  {
    for (const Member &member : c.members)
      if (member.rank == rank)
        sources.push_back(share_starts[member.subdomain] +
                          boundaries[member.subdomain].parts[member.part].begin);
    source_starts.push_back(sources.size());
  }
  shares.resize(share_starts.back());
  full_numbers = parallel::Ranges(comm, interior_starts.back() + exchanger.n_owned());
}

std::vector<std::vector<Interface::Sharing>>
Interface::find_parts(const std::vector<Subdomain> &subdomains, const parallel::Ranges &directory)
{
  const int rank = parallel::this_rank(comm);
  std::vector<std::vector<Claim>> claims(subdomains.size());
  parallel::for_each(subdomains.size(),
                     [&](std::size_t s) { claims[s] = claims_of(subdomains[s]); });

  // The answer to each claim, and to each claim of another rank.
  std::vector<std::vector<const Sharing *>> answers(subdomains.size());
  parallel::Mail mail;
  std::size_t n_claims = 0;
  for (std::size_t s = 0; s < subdomains.size(); ++s)
  {
    answers[s].resize(claims[s].size());
    n_claims += claims[s].size();
    if (directory.local_size() < directory.size())
      for (const Claim &claim : claims[s])
        if (!directory.is_local(claim.key))
          mail[directory.owner(claim.key)].write(claim);
  }
  std::map<int, std::pair<std::vector<Claim>, std::vector<const Sharing *>>> asked;
  for (auto &[from, buffer] : parallel::exchange(comm, std::move(mail)))
    while (!buffer.at_end())
    {
      asked[from].first.push_back(buffer.read<Claim>());
      asked[from].second.push_back(nullptr);
    }

  // Each thread serves one stretch of this rank's keys.
  std::vector<std::deque<Sharing>> tables(parallel::n_threads());
  const std::uint64_t stretch = directory.local_size() / tables.size() + 1;
  const auto serve = [&](std::size_t t)
  {
    KeyMap keys(n_claims / 2 / tables.size());
    const Key first = directory.first() + t * stretch;
    const auto enter = [&](const std::vector<Claim> &list, int from, const Sharing **answer)
    {
      for (std::size_t c = 0; c < list.size(); ++c)
      {
        const Claim &claim = list[c];
        if (claim.key - first >= stretch || !directory.is_local(claim.key))
          continue;
        const unsigned index = keys.insert(claim.key);
        Sharing &sharing = index < tables[t].size() ? tables[t][index] : tables[t].emplace_back();
        sharing.signature += scramble(scramble(claim.subdomain_id + 1) + claim.piece);
        ++sharing.count;
        if (claim.subdomain_id < sharing.lowest_id)
        {
          sharing.lowest_id = claim.subdomain_id;
          sharing.owner = from;
        }
        answer[c] = &sharing;
      }
    };
    for (std::size_t s = 0; s < subdomains.size(); ++s)
      enter(claims[s], rank, answers[s].data());
    for (auto &[from, lists] : asked)
      enter(lists.first, from, lists.second.data());
  };
  parallel::for_each(tables.size(), serve);

  parallel::Mail replies;
  for (const auto &[from, lists] : asked)
    for (const Sharing *sharing : lists.second)
      replies[from].write(*sharing);
  replies = parallel::exchange(comm, std::move(replies));
  if (!replies.empty())
    for (std::size_t s = 0; s < subdomains.size(); ++s)
      for (std::size_t c = 0; c < claims[s].size(); ++c)
        if (answers[s][c] == nullptr)
          answers[s][c] =
              &tables[0].emplace_back(replies[directory.owner(claims[s][c].key)].read<Sharing>());

  // Parts are in the order of their first unknowns, so that equal subdomains get equal layouts.
  std::vector<std::vector<Sharing>> part_sharing(subdomains.size());
  parallel::for_each(subdomains.size(),
                     [&](std::size_t s)
                     {
                       KeyMap signatures(32);
                       std::vector<std::tuple<unsigned, Key, unsigned>> sorted;
                       sorted.reserve(claims[s].size());
                       auto &[unknowns, parts] = boundaries[s];
                       for (std::size_t c = 0; c < claims[s].size(); ++c)
                       {
                         const Sharing &sharing = *answers[s][c];
                         if (sharing.count == 1)
                           continue;
                         const unsigned part = signatures.insert(sharing.signature);
                         if (part == parts.size())
                         {
                           parts.push_back({0, 0, 0, claims[s][c].piece});
                           part_sharing[s].push_back(sharing);
                         }
                         ++parts[part].size;
                         sorted.emplace_back(part, claims[s][c].key, claims[s][c].unknown);
                       }
                       std::sort(sorted.begin(), sorted.end());
                       unknowns.reserve(sorted.size());
                       for (const auto &entry : sorted)
                         unknowns.push_back(std::get<2>(entry));
                       for (std::size_t p = 1; p < parts.size(); ++p)
                         parts[p].begin = parts[p - 1].begin + parts[p - 1].size;
                     });
  return part_sharing;
}

void Interface::find_classes(const std::vector<Subdomain> &subdomains,
                             const std::vector<std::vector<Sharing>> &sharing)
{
  struct Registration
  {
    Key name;
    Member member;
  };
  struct Receipt
  {
    std::uint64_t first_number;
    unsigned index;
    Member member;
  };

  const int rank = parallel::this_rank(comm);
  KeyMap names;
  parallel::Mail mail;
  std::size_t offset = 0;
  const auto join = [&](Key name, const Member &member) -> Class &
  {
    const unsigned index = names.insert(name);
    Part &part = boundaries[member.subdomain].parts[member.part];
    part.class_index = index;
    if (index == class_list.size())
    {
      const Sharing &known = sharing[member.subdomain][member.part];
      class_list.push_back({part.size, known.count, known.owner, index, offset, 0, {}});
      class_list.back().members.reserve(known.count);
      offset += part.size;
    }
    class_list[index].members.push_back(member);
    return class_list[index];
  };
  const auto name_of = [&](const Member &member)
  {
    const Sharing &known = sharing[member.subdomain][member.part];
    return known.signature + known.lowest_id;
  };

  for (unsigned s = 0; s < subdomains.size(); ++s)
    for (unsigned p = 0; p < sharing[s].size(); ++p)
    {
      const Member member{subdomains[s].id, rank, s, p};
      if (sharing[s][p].owner == rank)
        join(name_of(member), member);
      else
        mail[sharing[s][p].owner].write(Registration{name_of(member), member});
    }
  owned_classes = class_list.size();
  interface_numbers = parallel::Ranges(comm, offset);
  for (Class &c : class_list)
    c.first_number = interface_numbers.first() + c.offset;

  parallel::Mail replies;
  for (auto &[from, buffer] : parallel::exchange(comm, std::move(mail)))
    while (!buffer.at_end())
    {
      const auto [name, member] = buffer.read<Registration>();
      Class &c = class_list[names.find(name)];
      c.members.push_back(member);
      replies[from].write(Receipt{c.first_number, c.index_at_owner, member});
    }
  std::vector<Receipt> receipts;
  for (auto &[from, buffer] : parallel::exchange(comm, std::move(replies)))
    while (!buffer.at_end())
      receipts.push_back(buffer.read<Receipt>());
  std::stable_sort(receipts.begin(), receipts.end(),
                   [](const auto &a, const auto &b) { return a.first_number < b.first_number; });

  std::vector<std::uint64_t> copies;
  for (const Receipt &receipt : receipts)
  {
    Class &c = join(name_of(receipt.member), receipt.member);
    c.index_at_owner = receipt.index;
    c.first_number = receipt.first_number;
    if (c.members.size() == 1)
      for (unsigned i = 0; i < c.size; ++i)
        copies.push_back(c.first_number + i);
  }
  exchanger = parallel::Halo(comm, interface_numbers, copies);
}

std::size_t Interface::memory() const
{
  std::size_t bytes = dense::memory_of(boundaries, class_list, sources, source_starts, shares);
  for (const Boundary &boundary : boundaries)
    bytes += dense::memory_of(boundary.unknowns, boundary.parts) +
             boundary.parts.size() * sizeof(Member);
  return bytes;
}

void Interface::restrict_to(std::size_t subdomain, const double *interface, double *values) const
{
  for (const Part &part : boundaries[subdomain].parts)
    std::copy_n(interface + class_list[part.class_index].offset, part.size, values + part.begin);
}

void Interface::sum_shares(double *interface) const
{
  parallel::for_each(class_list.size(),
                     [&](std::size_t c)
                     {
                       double *sum = interface + class_list[c].offset;
                       const unsigned size = class_list[c].size;
                       std::copy_n(&shares[sources[source_starts[c]]], size, sum);
                       for (std::size_t m = source_starts[c] + 1; m < source_starts[c + 1]; ++m)
                         for (unsigned i = 0; i < size; ++i)
                           sum[i] += shares[sources[m] + i];
                     });
  exchanger.add_to_owners(interface);
}

/// Calls `visit(entry of a local vector, entry of an owned vector)` for each interior unknown.
template <typename Visitor>
void Interface::for_each_interior(Visitor visit) const
{
  parallel::for_each(boundaries.size(),
                     [&](std::size_t s)
                     {
                       thread_local std::vector<char> shared;
                       shared.assign(starts[s + 1] - starts[s], 0);
                       for (const unsigned i : boundaries[s].unknowns)
                         shared[i] = 1;
                       std::size_t next = interior_starts[s];
                       for (std::size_t i = 0; i < shared.size(); ++i)
                         if (shared[i] == 0)
                           visit(starts[s] + i, next++);
                     });
}

std::vector<double> Interface::assembled_on_interface(const double *local) const
{
  parallel::for_each(boundaries.size(),
                     [&](std::size_t s)
                     {
                       std::transform(boundaries[s].unknowns.begin(), boundaries[s].unknowns.end(),
                                      share(s), [&](unsigned i) { return local[starts[s] + i]; });
                     });
  std::vector<double> sum(exchanger.size());
  sum_shares(sum.data());
  sum.resize(exchanger.n_owned());
  return sum;
}

std::vector<double> Interface::assembled(const double *local) const
{
  std::vector<double> owned(full_numbers.local_size());
  for_each_interior([&](std::size_t from, std::size_t to) { owned[to] = local[from]; });
  const std::vector<double> shared = assembled_on_interface(local);
  std::copy(shared.begin(), shared.end(), owned.data() + interior_starts.back());
  return owned;
}

/// Copies the owned entries of an interface vector to all their places in a local vector.
template <typename Number>
void Interface::spread(std::vector<double> owned, Number *local) const
{
  owned.resize(exchanger.size());
  exchanger.update_copies(owned.data());
  for (std::size_t s = 0; s < boundaries.size(); ++s)
  {
    restrict_to(s, owned.data(), share(s));
    const double *value = share(s);
    for (const unsigned i : boundaries[s].unknowns)
      local[starts[s] + i] = static_cast<Number>(*value++);
  }
}

void Interface::sum_copies(double *local) const
{
  spread(assembled_on_interface(local), local);
}

std::vector<std::uint64_t> Interface::global_numbers() const
{
  std::vector<std::uint64_t> numbers(starts.back());
  for_each_interior([&](std::size_t local, std::size_t owned)
                    { numbers[local] = full_numbers.first() + owned; });
  // Doubles hold whole numbers up to 2^53 exactly.
  std::vector<double> shared(exchanger.n_owned());
  std::iota(shared.begin(), shared.end(),
            static_cast<double>(full_numbers.first() + interior_starts.back()));
  spread(std::move(shared), numbers.data());
  return numbers;
}
} // namespace tessera::substructuring
