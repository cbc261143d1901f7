#pragma once

#include "tessera/algebra/key_map.h"
#include "tessera/support/parallel/communication.h"

namespace tessera
{
/// The outward flux through a part of the boundary.
struct PrescribedFlux
{
  unsigned label;
  double flux;
};

/// One cell's positive semidefinite share of the bilinear form, and its share of the load. The
/// coefficients of the constant function are all 1.
struct LocalForm
{
  /// The key of an unknown whose value is Dirichlet data.
  static constexpr Key known = ~Key{0};

  struct BoundaryValue
  {
    unsigned unknown, label;
    double value;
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
    /// This side's share in the numerical trace, and whether the unknown belongs to this side.
    double share = 1;
    bool is_own = true;
    /// Whether it is a node at an edge or a corner of its subdomain; set by composite-dg.
    bool on_rim = false;
  };

  /// Starts a form of @p n unknowns with all keys `known`.
  void reset(unsigned n);
  unsigned size() const { return static_cast<unsigned>(keys.size()); }

  /// Only entries with i >= j are used.
  double &operator()(unsigned i, unsigned j) { return matrix[i * size() + j]; }
  double operator()(unsigned i, unsigned j) const { return matrix[i * size() + j]; }
  double symmetric(unsigned i, unsigned j) const { return (*this)(std::max(i, j), std::min(i, j)); }

  void set_boundary_value(unsigned unknown, unsigned label, double value)
  {
    keys[unknown] = known;
    boundary_values.push_back({unknown, label, value});
  }

  /// On the upper side @p label of a periodic grid: the form's value is the unknown plus @p jump.
  void set_jump(unsigned unknown, unsigned label, double jump)
  {
    boundary_values.push_back({unknown, label, jump});
  }

  void write(parallel::Buffer &buffer) const;
  void read(parallel::Buffer &buffer);

  std::vector<Key> keys;
  std::vector<double> matrix, rhs;
  /// Zeros between two unknowns from this one on are structural, and are not stored.
  unsigned first_sparse = 0;
  /// By what factor the way in which the matrix is computed may amplify rounding errors.
  double condition = 1;
  std::vector<BoundaryValue> boundary_values;
  /// The Neumann data that `rhs` includes.
  std::vector<PrescribedFlux> prescribed_fluxes;
  std::vector<Trace> traces;
};
} // namespace tessera
