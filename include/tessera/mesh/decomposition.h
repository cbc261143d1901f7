#pragma once

#include "tessera/mesh/mesh.h"

namespace tessera
{
/// The subdomains of a mesh. They are dealt to the ranks in order, whoever owns their cells. A cell
/// whose subdomain is on another rank is an *export* of its owner, and a *guest* there.
class Decomposition
{
public:
  struct Subdomain
  {
    unsigned id;
    /// In Mesh::Cell::order. Guest g is listed as Mesh::n_owned() + g.
    std::vector<unsigned> cells;
  };

  /// One for each export, or for each guest.
  using Parcels = std::vector<parallel::Buffer>;

  /// Collective. @p ids has the subdomain of each owned cell, below @p n_subdomains.
  Decomposition(const Mesh &mesh, std::vector<unsigned> ids, unsigned n_subdomains);

  /// Those of this rank that have cells.
  const std::vector<Subdomain> &subdomains() const { return held; }
  int rank_of(unsigned id) const { return parallel::block_owner(id, n_subdomains, n_ranks); }

  /// Of an owned or a ghost cell. Numbers run through one subdomain after the other.
  unsigned subdomain(unsigned cell) const { return ids[cell]; }
  std::uint64_t number(unsigned cell) const { return numbers[cell]; }
  /// The cells of this rank's subdomains.
  std::uint64_t n_held_cells() const { return mesh.n_owned() - exported.size() + n_guests(); }

  bool is_interface(unsigned cell, const Facet &facet) const
  {
    return !facet.at_boundary() && ids[facet.neighbor] != ids[cell];
  }

  const std::vector<unsigned> &exports() const { return exported; }
  std::size_t n_guests() const { return owner_ranks.size(); }
  /// Collective. Turns the exports' parcels into the guests', and back.
  Parcels to_subdomains(Parcels parcels) const
  {
    return deliver(std::move(parcels), subdomain_ranks, owner_ranks);
  }
  Parcels to_owners(Parcels parcels) const
  {
    return deliver(std::move(parcels), owner_ranks, subdomain_ranks);
  }

  const Mesh &mesh;
  const unsigned n_subdomains;

private:
  Parcels deliver(Parcels parcels, const std::vector<int> &to, const std::vector<int> &from) const;
  void number_cells();

  int n_ranks;
  std::vector<unsigned> ids, exported;
  std::vector<std::uint64_t> numbers;
  /// Where each export goes, and where each guest comes from.
  std::vector<int> subdomain_ranks, owner_ranks;
  std::vector<Subdomain> held;
};
} // namespace tessera
