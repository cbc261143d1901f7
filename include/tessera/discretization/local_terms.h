#pragma once

#include "tessera/solver/load.h"
#include "tessera/support/point.h"

namespace tessera
{
/// One cell's positive semidefinite share of the bilinear form. It vanishes on the constant
/// function, whose coefficients are all 1. So a term such as c (u - u_c) has u_c among its known
/// values.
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

  /// Only entries with i >= j are used.
  double &operator()(unsigned i, unsigned j) { return entries[i * size() + j]; }
  double operator()(unsigned i, unsigned j) const { return entries[i * size() + j]; }
  double symmetric(unsigned i, unsigned j) const { return (*this)(std::max(i, j), std::min(i, j)); }

  /// Adds an unknown with a row of zeros, and returns its number.
  unsigned append(Key key);
  /// Whether the rows sum to zero; for assertions.
  bool vanishes_on_constants() const;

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

  /// These leave out the traces and `n_own`.
  void write(parallel::Buffer &buffer) const;
  void read(parallel::Buffer &buffer);

  std::vector<Key> keys;
  std::vector<double> entries;
  /// So many of the first unknowns belong to this cell, although the forms of its neighbours use
  /// them too.
  unsigned n_own = 0;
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
  /// On the last unknowns, which are the heads of wells.
  std::vector<double> well_rates;
  /// The Dirichlet value or the jump for each of LocalMatrix::boundary_unknowns, in that order.
  std::vector<double> boundary_values;
  /// The Neumann data and the rates of wells, which the members above include.
  std::vector<PrescribedFlux> prescribed_fluxes;
};

/// The values of the solution's shape functions at some points of a cell, as FEValues has them.
/// Function i belongs to unknown i of the cell's LocalMatrix, and the unknowns after the last
/// function have none.
struct ShapeValues
{
  void reset(unsigned n);
  /// Returns the values at the new point, which are zeros. They are valid until the next call.
  double *add_point(const Point<3> &point, double weight);

  unsigned n_points() const { return static_cast<unsigned>(points.size()); }
  double shape_value(unsigned i, unsigned q) const { return values[q * n_functions + i]; }
  /// The mean of each function over the points, by their weights.
  std::vector<double> means() const;

  unsigned n_functions = 0;
  std::vector<Point<3>> points;
  std::vector<double> JxW, values;
};
} // namespace tessera
