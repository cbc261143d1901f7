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

  /// A Dirichlet value, and the diagonal entry and the row sum of the equation that it replaces.
  struct Value
  {
    unsigned label;
    double diagonal, row_sum = 0;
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
  /// The unknowns' row sums before the values were taken out, which only mass and Robin terms give.
  /// Zeros if empty.
  std::vector<double> row_sums;
  /// If a value has a base: the subdomain's matrix without the couplings to such values.
  std::optional<SparseMatrix> untied;

  /// By what factor the way in which the matrix was computed may have amplified rounding errors.
  double condition = 1;
};

/// The matrix of a boundary value problem. Any number of Load objects can go with it.
struct System : SubdomainSystem
{
  /// In `cell_unknowns`, entry v of Elimination::values is this plus v.
  static constexpr unsigned known = 1U << 31;

  /// One for each subdomain.
  std::vector<Elimination> eliminated;
  /// The parts of the boundary.
  unsigned n_labels = 0;
  /// For each subdomain, one cell after the other: the size of its matrix, then its unknowns.
  std::vector<std::vector<unsigned>> cell_unknowns;
  /// For each subdomain, the connected region of the mesh that each unknown lies in, and then each
  /// Dirichlet value.
  std::vector<std::vector<unsigned>> regions;
  unsigned n_regions = 1;
};
} // namespace tessera
