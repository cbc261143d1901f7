#pragma once

#include "tessera/algebra/subdomain_system.h"
#include "tessera/substructuring/sharers.h"

namespace tessera::substructuring
{
/// Finds the unknowns that several subdomains share and sorts them into classes: unknowns are in
/// one class if the same connected pieces of subdomains hold them. A class of two pieces is a
/// face; the others are edges and vertices.
///
/// An *interface vector* has one entry for each interface unknown that this rank touches, class by
/// class, with the classes it owns first. The rank of a class's lowest subdomain owns it.
class Interface
{
public:
  /// The unknowns of one class in one subdomain, which are in the order of their keys.
  struct Part
  {
    unsigned class_index;
    /// The range in Boundary::unknowns.
    unsigned begin, size;
    /// The smallest local unknown of the connected piece.
    unsigned piece;
  };

  /// The interface of one subdomain.
  struct Boundary
  {
    std::vector<unsigned> unknowns;
    std::vector<Part> parts;
  };

  /// One part of a class, and where to find it.
  struct Member
  {
    std::uint64_t subdomain_id;
    int rank;
    unsigned subdomain, part;
  };

  struct Class
  {
    unsigned size = 0;
    unsigned n_sharers = 0;
    int owner = 0;
    unsigned index_at_owner = 0;
    /// The first entry in an interface vector.
    std::size_t offset = 0;
    /// The number of the first unknown among all ranks' interface unknowns.
    std::uint64_t first_number = 0;
    /// By subdomain id. The owner lists all members; other ranks list their own.
    std::vector<Member> members;
  };

  /// Collective. SubdomainSystem explains the arguments.
  Interface(MPI_Comm communicator, const std::vector<Subdomain> &subdomains,
            const parallel::Ranges &directory);
  explicit Interface(const SubdomainSystem &system)
      : Interface(system.communicator, system.subdomains, system.directory)
  {
  }

  MPI_Comm communicator() const { return comm; }
  const Boundary &boundary(std::size_t subdomain) const { return boundaries[subdomain]; }
  const std::vector<Class> &classes() const { return class_list; }
  std::size_t n_owned_classes() const { return owned_classes; }
  /// The owned entries of interface vectors, over all ranks.
  const parallel::Ranges &interface_range() const { return interface_numbers; }
  /// A numbering of all unknowns: on each rank its interior unknowns, then its owned interface.
  const parallel::Ranges &full_range() const { return full_numbers; }
  const parallel::Halo &halo() const { return exchanger; }
  /// See local_offsets().
  const std::vector<std::size_t> &offsets() const { return starts; }
  std::size_t memory() const;

  /// Copies a subdomain's entries of an interface vector, in the order of Boundary::unknowns.
  void restrict_to(std::size_t subdomain, const double *interface, double *values) const;

  /// For each of @p n_loads, the room in which the subdomains leave their values for sum_shares().
  /// Other members use it too.
  Block shares_for(std::size_t n_loads) const
  {
    return block_in(shares, share_starts.back(), n_loads);
  }

  /// A subdomain's entries of that, in the order of Boundary::unknowns and padded to whole tiles.
  Slice share(const Block &all, std::size_t subdomain) const
  {
    return {all, share_starts[subdomain], share_starts[subdomain + 1] - share_starts[subdomain]};
  }

  /// Collective. Sums all subdomains' shares into the owned entries of an interface vector.
  void sum_shares(const double *all, double *interface) const;

  /// Collective. For each entry of a local vector, its number in full_range().
  std::vector<std::uint64_t> global_numbers() const;

  /// Collective. This rank's entries, in full_range(), of the sum of a local right-hand side.
  std::vector<double> assembled(const double *local) const;
  /// Collective. The same for interface_range() alone.
  std::vector<double> assembled_on_interface(const double *local) const;
  /// Collective. Gives each copy of an unknown in a local right-hand side the sum of all.
  void sum_copies(double *local) const;

private:
  /// For each subdomain, who shares each of its parts.
  using PartSharers = std::vector<std::vector<Sharers::Answer>>;
  struct Receipt;

  PartSharers find_parts(const Sharers &sharers);
  void find_classes(const std::vector<Subdomain> &subdomains, const PartSharers &sharers);
  /// Adds a part of this rank to its class, which is new unless @p names has it.
  Class &join_class(const Member &member, const PartSharers &sharers, KeyMap &names);
  /// Collective. Adds the other ranks' parts to the classes that this rank owns. Returns what the
  /// owners say of this rank's parts.
  std::vector<Receipt> register_with_owners(parallel::Mail registrations, const KeyMap &names);
  double *share(std::size_t subdomain) const { return shares.data() + share_starts[subdomain]; }
  template <typename Visitor>
  void for_each_interior(Visitor visit) const;
  template <typename Number>
  void spread(std::vector<double> owned, Number *local) const;

  MPI_Comm comm;
  std::vector<Boundary> boundaries;
  std::vector<Class> class_list;
  std::size_t owned_classes = 0;
  parallel::Ranges interface_numbers, full_numbers;
  parallel::Halo exchanger;
  std::vector<std::size_t> starts, share_starts, interior_starts;
  /// For each class in turn, where its local members' values are in `shares`.
  std::vector<std::size_t> sources, source_starts;
  mutable std::vector<double> shares;
};
} // namespace tessera::substructuring
