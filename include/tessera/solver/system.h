#pragma once

#include "tessera/algebra/subdomain_system.h"

#include <optional>

namespace tessera
{
/// The rows and columns that Dirichlet data have taken out of a subdomain's matrix. They do not
/// depend on the data's values.
struct Elimination
{
  /// The label of a pinned unknown's zero, which is on no boundary.
  static constexpr unsigned no_label = ~0U;

  /// A Dirichlet value, and the diagonal entry of the equation that it replaces. The heads behind a
  /// leaky layer or a Robin side, and those that wells are given, count as such values too.
  struct Value
  {
    unsigned label;
    double diagonal;
    /// On a periodic side, the value is a jump that is added to this unknown.
    std::optional<unsigned> base = {};
  };

  /// An entry of the matrix before the Dirichlet values were taken out.
  struct Coupling
  {
    unsigned value, other;
    double entry;
  };

  std::vector<Value> values;
  std::vector<Coupling> to_unknowns, among_values;
  /// The subdomain's matrix as it was summed, if the solver's is another: one with the couplings to
  /// values that have a base, or with the storage.
  std::optional<SparseMatrix> plain;
  /// Subdomain::row_sums without the storage, once System::add_storage() has been called.
  std::vector<double> plain_row_sums;
  /// By what factor the way in which the matrix was computed may have amplified rounding errors.
  double condition = 1;
};

/// The matrix of a boundary value problem. Any number of Load objects can go with it.
struct System : SubdomainSystem
{
  /// In `cell_unknowns`, entry v of Elimination::values is this plus v.
  static constexpr unsigned known = 1U << 31;

  /// A vector *with values* has, for each subdomain, the unknowns and then the Dirichlet values.
  std::vector<std::size_t> offsets_with_values() const;
  /// The place there, within subdomain @p s, of an entry of `cell_unknowns`.
  unsigned row_of(std::size_t s, unsigned entry) const
  {
    return entry < known ? entry : subdomains[s].size() + (entry - known);
  }

  /// Makes the solver's matrices those of the steady problem plus @p factor times `masses`.
  void add_storage(double factor);
  /// y += factor M x, for the unknowns of subdomain @p s alone.
  void multiply_by_mass(std::size_t s, double factor, const double *x, double *y) const;
  const SparseMatrix &plain_matrix(std::size_t s) const
  {
    return eliminated[s].plain ? *eliminated[s].plain : subdomains[s].matrix;
  }

  /// One for each subdomain.
  std::vector<Elimination> eliminated;
  /// If the problem has storage: for each subdomain, the matrix M of (s u, v) with values.
  bool has_storage = false;
  std::vector<SparseMatrix> masses;
  /// That of the last add_storage().
  double storage_factor = 0;
  /// The parts of the boundary, and the other ways out of the domain.
  unsigned n_labels = 0;
  /// For each subdomain, one cell after the other: the size of its matrix, then its unknowns.
  std::vector<std::vector<unsigned>> cell_unknowns;
  /// For each subdomain, the connected region of the mesh that each unknown lies in, and then each
  /// Dirichlet value.
  std::vector<std::vector<unsigned>> regions;
  unsigned n_regions = 1;
};
} // namespace tessera
