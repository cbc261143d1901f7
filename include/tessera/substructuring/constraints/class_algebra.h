#pragma once

#include "tessera/support/dense/matrix.h"

#include <vector>

namespace tessera::substructuring
{
/// Linear functionals on the unknowns of a class, possibly followed by a few other unknowns.
using Functionals = std::vector<std::vector<double>>;

/// The deluxe weights D_i = (sum_j S_j)^-1 S_i. The last is the identity minus the others.
std::vector<dense::Matrix> deluxe_weights(const std::vector<const dense::Matrix *> &schur);

/// The parallel sum A : B = A (A + B)^+ B of positive semidefinite matrices.
dense::Matrix parallel_sum(const dense::Matrix &a, const dense::Matrix &b,
                           const std::vector<double> &magnitudes);

/// The energy that averaging gives a jump: sum_j D_j^T (sum_{i != j} S_i) D_j. For two sharers and
/// deluxe weights it equals S_1 : S_2.
dense::Matrix jump_energy(const std::vector<const dense::Matrix *> &schur,
                          const std::vector<dense::Matrix> &weights);

/// All eigenvalues mu of a class, in increasing order, and how many of them became constraints.
struct ClassSpectrum
{
  std::vector<double> values;
  std::size_t n_primal = 0;
};

/// Solves T v = mu A v on the kernel of @p given, where A is the jump energy and T the parallel
/// sum of the sharers' least energies, and returns A v for each mu < 1 / threshold and for the
/// @p at_least smallest. Unknowns that hold the kernel of A are returned too;
/// @p magnitudes bound the rounding errors in A. It fills @p spectrum unless that is null.
Functionals adaptive_constraints(dense::Matrix least_energy, dense::Matrix jump,
                                 const std::vector<double> &magnitudes, const Functionals &given,
                                 double threshold, std::size_t at_least,
                                 ClassSpectrum *spectrum = nullptr);

/// Brings @p rows to reduced row echelon form and drops the dependent ones. Pivots are taken among
/// the first `magnitudes.size()` entries, and chosen so that eliminating them keeps the energy
/// well scaled. Returns each remaining row's pivot.
std::vector<unsigned> reduce(Functionals &rows, const std::vector<double> &magnitudes);
} // namespace tessera::substructuring
