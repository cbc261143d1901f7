#pragma once

#include "tessera/solver/system.h"
#include "tessera/solver/unknowns.h"

#include <cmath>

namespace tessera
{
struct Load;

/// The sizes of the positive and of the negative terms of a sum.
struct SignedSums
{
  /// The halves are exact. They need no branch on the sign, which could not be predicted.
  void add(double term)
  {
    positive += (std::abs(term) + term) / 2;
    negative += (std::abs(term) - term) / 2;
  }

  void add(const SignedSums &more)
  {
    positive += more.positive;
    negative += more.negative;
  }

  /// Collective.
  SignedSums over_ranks(MPI_Comm communicator) const
  {
    const std::vector<double> sums = parallel::sum(communicator, std::vector{positive, negative});
    return {sums[0], sums[1]};
  }

  double larger() const { return std::max(positive, negative); }
  double net() const { return std::abs(positive - negative); }

  double positive = 0, negative = 0;
};

/// In a time step, the stored mass grows at the rate `factor * M (u - before) + carried`. The
/// vectors are with values; see System::offsets_with_values().
struct StorageTerm
{
  double factor = 0;
  Unknowns before;
  std::vector<double> carried;
};

/// How far some unknowns are from solving a System. All but the residual and `energies` is summed
/// over the ranks.
struct Balance
{
  /// b - A u, as a local right-hand side: the mass that each equation fails to conserve.
  std::vector<double> residual;
  /// The outward flux through each label of the boundary. At a Dirichlet value it is the residual
  /// of the equation that the value replaces.
  std::vector<double> boundary_flux;
  /// What the sources bring in, and what the storage gives up.
  double sources = 0, storage = 0;
  /// a(u, u), with the storage's share, and that of each of this rank's subdomains.
  double energy = 0;
  std::vector<double> energies;
  /// The larger of all that enters and all that leaves: in total, and through sources and Neumann
  /// data alone. In an experiment, the first is only what passes along its direction.
  double flow = 0, given_flow = 0;
  /// How far the rounding of the matrix's entries may move a flux. An entry is rounded in
  /// proportion to sqrt(A_ii A_jj), however small it comes out itself.
  double rounding = 0;
};

/// Collective. Takes each row of the matrix in the form
///
///     (A u)_i = sum_j A_ij (u_j - u_i),
///
/// where j runs over the Dirichlet values too, with which each row sums to zero. The plain product
/// leaks the rounding error of the diagonal times u_i, which at high contrast exceeds the flow.
/// This one conserves mass, and its errors are in proportion to its terms.
Balance balance(const System &system, const Load &load, const Unknowns &u,
                const StorageTerm *storage = nullptr);

/// Collective. For a method with unknowns on facets, the largest mass defect of a cell: its source
/// minus its outflow, where the flux through a facet is the mean of what its two cells compute.
/// That is half the sum of the @p residual, given in every copy, over the cell's unknowns on
/// facets, and all of it at the last @p n_inner of a cell's keys.
double largest_mass_defect(const System &system, const std::vector<double> &residual,
                           unsigned n_inner);
} // namespace tessera
