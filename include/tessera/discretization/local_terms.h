#pragma once

#include "tessera/solver/load.h"

namespace tessera
{
/// One cell's positive semidefinite share of the bilinear form. The coefficients of the constant
/// function are all 1.
struct LocalMatrix
{
  /// The key of an unknown whose value is Dirichlet data.
  static constexpr Key known = ~Key{0};

  struct BoundaryUnknown
  {
    unsigned unknown, label;
  };

  /// An unknown that another subdomain may share.
  struct Trace
  {
    unsigned unknown;
    /// n . rho n in this cell.
    double coefficient;
    /// The subdomain behind the facet, and the integral over it of the unknown's function. Without
    /// these, a face between subdomains has the arithmetic mean.
    unsigned neighbor = 0;
    double integral = 0;
    /// Where unknowns belong to cells: the unknown's share in the numerical trace, its cell, and
    /// its number there.
    double share = 1;
    unsigned cell = 0, function = 0;
  };

  /// Starts a matrix of @p n unknowns with all keys `known`.
  void reset(unsigned n);
  unsigned size() const { return static_cast<unsigned>(keys.size()); }

  /// For terms that vanish on constants, as those with a gradient or a jump do. Only entries with
  /// i >= j are used.
  double &operator()(unsigned i, unsigned j) { return entries[i * size() + j]; }
  double operator()(unsigned i, unsigned j) const { return entries[i * size() + j]; }
  double symmetric(unsigned i, unsigned j) const { return (*this)(std::max(i, j), std::min(i, j)); }

  /// Adds a term that does not vanish on constants, such as a mass or a Robin term, to the entry
  /// with i >= j and to the row sums.
  void add_zero_order(unsigned i, unsigned j, double value);
  /// Whether the entries have the row sums that add_zero_order() has counted; for assertions.
  bool has_its_row_sums() const;

  /// Makes the unknown's value Dirichlet data on the boundary @p label.
  void set_known(unsigned unknown, unsigned label)
  {
    keys[unknown] = known;
    boundary_unknowns.push_back({unknown, label});
  }

  /// On the upper side @p label of a periodic grid: the cell's value is the unknown plus a jump.
  void set_periodic(unsigned unknown, unsigned label)
  {
    boundary_unknowns.push_back({unknown, label});
  }

  /// These leave out the traces.
  void write(parallel::Buffer &buffer) const;
  void read(parallel::Buffer &buffer);

  std::vector<Key> keys;
  std::vector<double> entries;
  /// Zeros if empty.
  std::vector<double> row_sums;
  /// Zeros between two unknowns from this one on are structural, and are not stored.
  unsigned first_sparse = 0;
  /// By what factor the way in which the matrix is computed may amplify rounding errors.
  double condition = 1;
  std::vector<BoundaryUnknown> boundary_unknowns;
  std::vector<Trace> traces;
};

/// One cell's share of the load.
struct LocalLoad
{
  /// Starts a load on the first @p n unknowns of the cell's LocalMatrix; the others get none.
  void reset(unsigned n);

  void write(parallel::Buffer &buffer) const;
  void read(parallel::Buffer &buffer);

  std::vector<double> rhs;
  /// The Dirichlet value or the jump for each of LocalMatrix::boundary_unknowns, in that order.
  std::vector<double> boundary_values;
  /// The Neumann data that `rhs` includes.
  std::vector<PrescribedFlux> prescribed_fluxes;
};
} // namespace tessera
