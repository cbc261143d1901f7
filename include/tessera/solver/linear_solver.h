#pragma once

#include "tessera/solver/amg/amg.h"
#include "tessera/solver/split/split.h"

namespace tessera
{
/// A matrix that is given as a sum over subdomains, with any of the preconditioners, for PCG. BDDC
/// on the full space iterates on the interface alone. Its residual there is that of the whole
/// system, as the interior equations are solved exactly. All functions are collective.
class LinearSolver
{
public:
  /// Finds the interface. @p subdomains must outlive this object. One of the `use_` functions must
  /// follow.
  LinearSolver(MPI_Comm communicator, const std::vector<substructuring::Subdomain> &subdomains,
               const parallel::Ranges &directory);

  /// Prepares for the local right-hand side @p rhs, which must outlive this object.
  void use_bddc(const substructuring::Options &options, const std::vector<double> &rhs);
  void use_cell_means(unsigned unknowns_per_cell, const substructuring::Options &options);
  void use_split(substructuring::Subspace continuous, substructuring::Subspace jumps,
                 const substructuring::Options &options);
  void use_amg(const TrilinosMatrix &matrix, bool wide_stencil, unsigned keys_per_cell);
  void use_direct();
  void use_none();

  /// Writes the right-hand side for iterated(), and prepares the local one in place for extend().
  /// Returns the energy of what is solved for without iteration.
  double condense(std::vector<double> &local, std::vector<double> &rhs) const;
  /// Turns the result of condense() into the local solution.
  void extend(const std::vector<double> &solution, std::vector<double> &local) const;

  /// This rank's entries of the sum of a local right-hand side. Those of iterated() come last.
  std::vector<double> assembled(const std::vector<double> &local) const;

  /// What PCG iterates on.
  const PreconditionedOperator &iterated() const { return system; }
  /// The extreme eigenvalues of iterated(), from a random start that depends only on the keys.
  std::optional<EigenvalueRange> spectrum() const;
  /// For bddc-split, the same for BDDC on the interface of the continuous functions.
  std::optional<EigenvalueRange> split_interface_spectrum() const;

  const substructuring::Interface &interface() const { return whole; }
  /// Null unless use_bddc() was called.
  const substructuring::Bddc *bddc() const { return on_interface.get(); }
  std::vector<std::uint64_t> coarse_sizes() const;

private:
  void iterate_on_whole_system(const substructuring::LocalVectorSolver *preconditioner);

  const std::vector<substructuring::Subdomain> &subdomains;
  parallel::Ranges directory;
  substructuring::Interface whole;
  std::unique_ptr<substructuring::Bddc> on_interface;
  std::unique_ptr<SplitPreconditioner> split;
  std::unique_ptr<substructuring::LocalVectorSolver> on_whole_system;
  PreconditionedOperator system;
  mutable std::vector<double> local_in, local_out;
};
} // namespace tessera
