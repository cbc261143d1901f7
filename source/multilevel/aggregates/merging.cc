#include "tessera/multilevel/aggregates/merging.h"

#include "tessera/algebra/lists.h"

namespace tessera::multilevel
{
namespace
{
using substructuring::Interface;

/// Part p has the consecutive subdomains from first(p) to before first(p + 1).
class Merger
{
public:
  Merger(const std::vector<Subdomain> &subdomains, const Interface &interface)
      : subdomains(subdomains), interface(interface),
        n_parts(static_cast<int>(std::min(parallel::n_threads(), subdomains.size()))),
        places(interface.offsets().back()), interface_places(interface.halo().size(), none)
  {
    number_shared_unknowns();
  }

  MergedSystem merge()
  {
    std::vector<Part> parts(n_parts);
    parallel::for_each(parts.size(), [&](std::size_t p) { parts[p] = make_part(p); });
    Level level(interface.communicator(), std::move(parts));
    const std::vector<std::vector<double>> numbers = level.layout->numbers();
    const auto translate = [&](std::size_t p)
    {
      for (std::size_t i = interface.offsets()[first(p)]; i < interface.offsets()[first(p + 1)];
           ++i)
        places[i] = static_cast<std::uint64_t>(numbers[p][places[i]]);
    };
    parallel::for_each(numbers.size(), translate);
    return {std::move(level), std::move(places)};
  }

private:
  std::size_t first(std::size_t p) const
  {
    return parallel::block_start(static_cast<int>(p), subdomains.size(), n_parts);
  }

  int part_of(const Interface::Member &member) const
  {
    return member.rank == parallel::this_rank(interface.communicator())
               ? parallel::block_owner(member.subdomain, subdomains.size(), n_parts)
               : -1;
  }

  /// A class belongs to the part of its first subdomain. The interface lists the classes that this
  /// rank owns in the order of those subdomains, and so in the order of the parts.
  void number_shared_unknowns()
  {
    const std::vector<Interface::Class> &classes = interface.classes();
    is_shared.assign(classes.size(), 1);
    std::size_t n_shared = 0;
    for (std::size_t c = 0; c < interface.n_owned_classes(); ++c)
    {
      const std::vector<Interface::Member> &members = classes[c].members;
      is_shared[c] = part_of(members.front()) != part_of(members.back()) ? 1 : 0;
      n_shared += is_shared[c] != 0 ? classes[c].size : 0;
    }
    shared_numbers.resize(interface.halo().size());
    auto next = static_cast<double>(parallel::Ranges(interface.communicator(), n_shared).first());
    for (std::size_t c = 0; c < interface.n_owned_classes(); ++c)
      for (unsigned i = 0; i < classes[c].size && is_shared[c] != 0; ++i)
        shared_numbers[classes[c].offset + i] = next++;
    interface.halo().update_copies(shared_numbers.data());
  }

  /// Calls `visit(class, unknown of the subdomain, index in the class)` for its boundary.
  template <typename Visitor>
  void for_each_on_boundary(std::size_t s, Visitor visit) const
  {
    const Interface::Boundary &boundary = interface.boundary(s);
    for (const Interface::Part &piece : boundary.parts)
      for (unsigned k = 0; k < piece.size; ++k)
        visit(piece.class_index, boundary.unknowns[piece.begin + k], k);
  }

  /// Interior unknowns keep the order in which they first appear, so that neighbours stay close.
  unsigned place_interior(std::size_t p)
  {
    constexpr unsigned later = none - 1;
    unsigned n = 0;
    std::vector<unsigned> entries;
    for (std::size_t s = first(p); s < first(p + 1); ++s)
    {
      entries.assign(subdomains[s].size(), none);
      for_each_on_boundary(
          s, [&](unsigned c, unsigned i, unsigned k)
          { entries[i] = is_shared[c] != 0 ? later : interface.classes()[c].offset + k; });
      std::uint64_t *const place = &places[interface.offsets()[s]];
      for (std::size_t i = 0; i < entries.size(); ++i)
        if (entries[i] == none)
          place[i] = n++;
        else if (entries[i] != later)
        {
          unsigned &known = interface_places[entries[i]];
          place[i] = known = known == none ? n++ : known;
        }
    }
    return n;
  }

  void place_shared(std::size_t p, Part &part)
  {
    const std::vector<Interface::Class> &classes = interface.classes();
    std::vector<unsigned> starts(classes.size(), none);
    part.n_owned = part.n_interior;
    for (std::size_t c = 0; c < interface.n_owned_classes(); ++c)
      if (is_shared[c] != 0 && part_of(classes[c].members.front()) == static_cast<int>(p))
        starts[c] = std::exchange(part.n_owned, part.n_owned + classes[c].size);
    for (std::size_t s = first(p); s < first(p + 1); ++s)
      for_each_on_boundary(s,
                           [&](unsigned c, unsigned i, unsigned k)
                           {
                             if (is_shared[c] == 0)
                               return;
                             if (starts[c] == none)
                             {
                               starts[c] = part.size();
                               const double *const numbers = &shared_numbers[classes[c].offset];
                               part.copies.insert(part.copies.end(), numbers,
                                                  numbers + classes[c].size);
                             }
                             places[interface.offsets()[s] + i] = starts[c] + k;
                           });
  }

  Part make_part(std::size_t p)
  {
    Part part;
    part.n_interior = place_interior(p);
    place_shared(p, part);
    part.sum_entries(
        [&](auto emit)
        {
          for (std::size_t s = first(p); s < first(p + 1); ++s)
            subdomains[s].matrix.for_each_entry(
                [&, place = &places[interface.offsets()[s]]](unsigned i, unsigned j, double value)
                { emit(place[i], place[j], value); });
        });
    return part;
  }

  const std::vector<Subdomain> &subdomains;
  const Interface &interface;
  int n_parts;
  /// For each class of the interface, whether it lies in more than one part.
  std::vector<char> is_shared;
  /// An interface vector; see Part::copies.
  std::vector<double> shared_numbers;
  /// The unknown in its part of each entry of a local vector, and of an interface vector.
  std::vector<std::uint64_t> places;
  std::vector<unsigned> interface_places;
};
} // namespace

MergedSystem merge_subdomains(const std::vector<Subdomain> &subdomains, const Interface &interface)
{
  return Merger(subdomains, interface).merge();
}
} // namespace tessera::multilevel
