#pragma once

#include "tessera/algebra/block.h"
#include "tessera/algebra/key_map.h"
#include "tessera/algebra/sparse_matrix.h"
#include "tessera/support/dense/matrix.h"

#include <cstdint>
#include <functional>
#include <vector>

namespace tessera
{
/// One term of a weighted mean over the face towards subdomain `neighbor`. A face gets one primal
/// constraint for each `group` of its terms.
struct AverageTerm
{
  std::uint64_t neighbor;
  unsigned group;
  unsigned unknown;
  double weight;
};

/// Coarse basis functions and their energies, where the caller prescribes them in place of the
/// energy-minimal ones. Each face has one function.
struct PrescribedCoarseBasis
{
  /// For each function, an unknown in its face.
  std::vector<unsigned> anchors;
  /// Unknowns x functions; only the rows of interface unknowns are read.
  dense::Matrix values;
  dense::Matrix energy;
};

/// A positive semidefinite Neumann matrix and the keys of its unknowns. The global matrix is the
/// sum over all subdomains. Members from `near_null` on are optional, and may be empty.
struct Subdomain
{
  std::uint64_t id = 0;
  std::vector<Key> keys;
  SparseMatrix matrix;

  /// The vector that spans the near-null space: the coefficients of the constant function, which
  /// has no energy away from the boundary. Ones if empty.
  std::vector<double> near_null;
  /// The matrix times that vector; zeros if empty. Where it can, the caller computes this from the
  /// Dirichlet, Robin and mass terms alone, since the other entries cancel only to rounding.
  std::vector<double> row_sums;
  /// The cells that belong to this subdomain; see SubdomainSystem::keys_per_cell.
  unsigned n_cells = 0;
  /// Unknowns that no other subdomain has.
  std::vector<bool> is_private;
  /// This subdomain's weight in the average of each unknown under Scaling::weights; 1 if empty.
  std::vector<double> weights;
  /// The size of the numbers that each diagonal entry was computed from, against which a pivot
  /// counts as zero; the diagonal if empty.
  std::vector<double> magnitudes;
  /// Without terms, a face has the arithmetic mean.
  std::vector<AverageTerm> averages;
  PrescribedCoarseBasis coarse_basis;

  unsigned size() const { return static_cast<unsigned>(keys.size()); }
  double diagonal(unsigned i) const { return matrix.diagonal(i); }
  double magnitude(unsigned i) const { return magnitudes.empty() ? diagonal(i) : magnitudes[i]; }
  double near_null_entry(unsigned i) const { return near_null.empty() ? 1 : near_null[i]; }
  double row_sum(unsigned i) const { return row_sums.empty() ? 0 : row_sums[i]; }
  /// Whether the keys are distinct, and all sizes and indices fit them; for assertions.
  bool is_well_formed() const;
};

/// Where each subdomain starts in a *local vector*: the concatenation of one vector for each of
/// the rank's subdomains. The last entry is its size. A local right-hand side holds each
/// subdomain's share, and a local solution the same value in every copy of an unknown.
std::vector<std::size_t> local_offsets(const std::vector<Subdomain> &subdomains);

/// The local vector with the entries `entry(subdomain, unknown)`.
template <typename Entry>
std::vector<double> local_vector(const std::vector<Subdomain> &subdomains, Entry entry)
{
  std::vector<double> local;
  local.reserve(local_offsets(subdomains).back());
  for (const Subdomain &subdomain : subdomains)
    for (unsigned i = 0; i < subdomain.size(); ++i)
      local.push_back(std::invoke(entry, subdomain, i));
  return local;
}

/// Applies a symmetric positive definite inverse, or an approximation of one.
class LocalVectorSolver
{
public:
  virtual ~LocalVectorSolver() = default;
  /// Collective. Replaces a local right-hand side by the local solution.
  virtual void solve(double *local) const = 0;

  /// The same for several loads, which some solvers serve in one pass over their factors.
  virtual void solve_block(const Block &locals) const
  {
    for (double *local : locals)
      solve(local);
  }
  /// The number of unknowns on each level below this one.
  virtual std::vector<std::uint64_t> coarse_sizes() const { return {}; }
  /// The bytes that this rank holds, or 0 if they are not counted. Not collective.
  virtual std::size_t memory() const { return 0; }
};
} // namespace tessera
