#include "tessera/mesh/decomposition.h"

#include "tessera/support/parallel/threads.h"

namespace tessera
{
Decomposition::Decomposition(const Mesh &mesh, std::vector<unsigned> given, unsigned n_subdomains)
    : mesh(mesh), n_subdomains(n_subdomains), n_ranks(parallel::n_ranks(mesh.communicator)),
      ids(std::move(given))
{
  const int rank = parallel::this_rank(mesh.communicator);
  const auto first = static_cast<unsigned>(parallel::block_start(rank, n_subdomains, n_ranks));
  for (unsigned id = first; id < parallel::block_start(rank + 1, n_subdomains, n_ranks); ++id)
    held.push_back({id, {}});

  parallel::Mail mail;
  for (unsigned c = 0; c < mesh.n_owned(); ++c)
    if (ids[c] - first < held.size())
      held[ids[c] - first].cells.push_back(c);
    else
    {
      exported.push_back(c);
      subdomain_ranks.push_back(rank_of(ids[c]));
      mail[rank_of(ids[c])].write(std::array<std::uint64_t, 2>{ids[c], mesh.cells[c].order});
    }
  std::vector<std::uint64_t> guest_orders;
  for (auto &[from, buffer] : parallel::exchange(mesh.communicator, std::move(mail)))
    while (!buffer.at_end())
    {
      const auto [id, order] = buffer.read<std::array<std::uint64_t, 2>>();
      held[id - first].cells.push_back(mesh.n_owned() + n_guests());
      owner_ranks.push_back(from);
      guest_orders.push_back(order);
    }

  held.erase(
      std::remove_if(held.begin(), held.end(), [](const Subdomain &s) { return s.cells.empty(); }),
      held.end());
  const auto order = [&, n_owned = mesh.n_owned()](unsigned c)
  { return c < n_owned ? mesh.cells[c].order : guest_orders[c - n_owned]; };
  const auto precedes = [&](unsigned a, unsigned b) { return order(a) < order(b); };
  parallel::for_each(held.size(),
                     [&](std::size_t s)
                     {
                       if (std::vector<unsigned> &cells = held[s].cells;
                           !std::is_sorted(cells.begin(), cells.end(), precedes))
                         std::sort(cells.begin(), cells.end(), precedes);
                     });
  number_cells();
  mesh.update_ghosts(ids);
}

void Decomposition::number_cells()
{
  numbers.resize(mesh.n_owned());
  Parcels parcels(n_guests());
  std::uint64_t next = parallel::Ranges(mesh.communicator, n_held_cells()).first();
  for (const Subdomain &subdomain : held)
    for (const unsigned c : subdomain.cells)
      if (c < numbers.size())
        numbers[c] = next++;
      else
        parcels[c - numbers.size()].write(next++);
  parcels = to_owners(std::move(parcels));
  for (std::size_t e = 0; e < exported.size(); ++e)
    numbers[exported[e]] = parcels[e].read<std::uint64_t>();
  mesh.update_ghosts(numbers);
}

Decomposition::Parcels Decomposition::deliver(Parcels parcels, const std::vector<int> &to,
                                              const std::vector<int> &from) const
{
  parallel::Mail mail;
  for (std::size_t i = 0; i < to.size(); ++i)
    mail[to[i]].write(std::exchange(parcels[i].bytes, {}));
  mail = parallel::exchange(mesh.communicator, std::move(mail));
  parcels.assign(from.size(), {});
  for (std::size_t i = 0; i < from.size(); ++i)
    mail[from[i]].read(parcels[i].bytes);
  return parcels;
}
} // namespace tessera
