#include "tessera/substructuring/interface.h"

#include "tessera/support/parallel/threads.h"

#include <algorithm>
#include <cassert>
#include <functional>

namespace tessera::substructuring
{
namespace
{
/// Tells the owner of a class of one of its parts.
struct Registration
{
  Key name;
  Interface::Member member;
};

Key class_name(const Sharers::Answer &sharers)
{
  return sharers.signature + sharers.lowest_id;
}

/// Sorts a subdomain's shared unknowns into parts, and returns who shares each part. Parts are in
/// the order of their first unknowns, so that equal subdomains get equal layouts.
std::vector<Sharers::Answer> lay_out_parts(const Sharers &sharers, std::size_t subdomain,
                                           Interface::Boundary &boundary)
{
  const std::vector<Sharers::Query> &queries = sharers.queries(subdomain);
  auto &[unknowns, parts] = boundary;
  std::vector<Sharers::Answer> part_sharers;
  KeyMap signatures(32);
  std::vector<std::tuple<unsigned, Key, unsigned>> sorted;
  sorted.reserve(queries.size());
  for (std::size_t q = 0; q < queries.size(); ++q)
  {
    const Sharers::Answer &answer = sharers.answer(subdomain, q);
    if (answer.count == 1)
      continue;
    const unsigned part = signatures.insert(answer.signature);
    if (part == parts.size())
    {
      parts.push_back({0, 0, 0, queries[q].piece});
      part_sharers.push_back(answer);
    }
    ++parts[part].size;
    sorted.emplace_back(part, queries[q].key, queries[q].unknown);
  }
  std::sort(sorted.begin(), sorted.end());
  unknowns.reserve(sorted.size());
  for (const auto &entry : sorted)
    unknowns.push_back(std::get<2>(entry));
  for (std::size_t p = 1; p < parts.size(); ++p)
    parts[p].begin = parts[p - 1].begin + parts[p - 1].size;
  return part_sharers;
}
} // namespace

/// The owner's reply to a Registration.
struct Interface::Receipt
{
  std::uint64_t first_number;
  unsigned index;
  Member member;
};

Interface::Interface(MPI_Comm communicator, const std::vector<Subdomain> &subdomains,
                     const parallel::Ranges &directory)
    : comm(communicator), boundaries(subdomains.size()),
      starts(local_offsets(subdomains)), share_starts{0}, interior_starts{0}, source_starts{0}
{
  assert(
      std::all_of(subdomains.begin(), subdomains.end(), std::mem_fn(&Subdomain::is_well_formed)));
  assert(std::is_sorted(subdomains.begin(), subdomains.end(),
                        [](const Subdomain &a, const Subdomain &b) { return a.id < b.id; }));
  const PartSharers sharers = find_parts(Sharers(comm, subdomains, directory));
  find_classes(subdomains, sharers);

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

Interface::PartSharers Interface::find_parts(const Sharers &sharers)
{
  PartSharers result(boundaries.size());
  parallel::for_each(boundaries.size(),
                     [&](std::size_t s) { result[s] = lay_out_parts(sharers, s, boundaries[s]); });
  return result;
}

Interface::Class &Interface::join_class(const Member &member, const PartSharers &sharers,
                                        KeyMap &names)
{
  const Sharers::Answer &known = sharers[member.subdomain][member.part];
  const unsigned index = names.insert(class_name(known));
  Part &part = boundaries[member.subdomain].parts[member.part];
  part.class_index = index;
  if (index == class_list.size())
  {
    const std::size_t offset = index == 0 ? 0 : class_list.back().offset + class_list.back().size;
    class_list.push_back({part.size, known.count, known.owner, index, offset, 0, {}});
    class_list.back().members.reserve(known.count);
  }
  class_list[index].members.push_back(member);
  return class_list[index];
}

std::vector<Interface::Receipt> Interface::register_with_owners(parallel::Mail registrations,
                                                                const KeyMap &names)
{
  parallel::Mail replies;
  for (auto &[from, buffer] : parallel::exchange(comm, std::move(registrations)))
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
  return receipts;
}

void Interface::find_classes(const std::vector<Subdomain> &subdomains, const PartSharers &sharers)
{
  const int rank = parallel::this_rank(comm);
  KeyMap names;
  parallel::Mail registrations;
  for (unsigned s = 0; s < subdomains.size(); ++s)
    for (unsigned p = 0; p < sharers[s].size(); ++p)
    {
      const Member member{subdomains[s].id, rank, s, p};
      if (sharers[s][p].owner == rank)
        join_class(member, sharers, names);
      else
        registrations[sharers[s][p].owner].write(Registration{class_name(sharers[s][p]), member});
    }
  owned_classes = class_list.size();
  interface_numbers = parallel::Ranges(
      comm, class_list.empty() ? 0 : class_list.back().offset + class_list.back().size);
  for (Class &c : class_list)
    c.first_number = interface_numbers.first() + c.offset;

  // The classes of other ranks follow the owned ones, in the order of their numbers.
  std::vector<std::uint64_t> copies;
  for (const Receipt &receipt : register_with_owners(std::move(registrations), names))
  {
    Class &c = join_class(receipt.member, sharers, names);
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

void Interface::sum_shares(const double *all, double *interface) const
{
  parallel::for_each(class_list.size(),
                     [&](std::size_t c)
                     {
                       double *sum = interface + class_list[c].offset;
                       const unsigned size = class_list[c].size;
                       std::copy_n(all + sources[source_starts[c]], size, sum);
                       for (std::size_t m = source_starts[c] + 1; m < source_starts[c + 1]; ++m)
                         for (unsigned i = 0; i < size; ++i)
                           sum[i] += all[sources[m] + i];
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
  sum_shares(shares.data(), sum.data());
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
