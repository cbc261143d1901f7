#pragma once

#include "tessera/mesh/polyhedron.h"

#include <deal.II/lac/full_matrix.h>

namespace tessera
{
/// A cell as the hybrid method sees it. The faces' centroids are relative to the cell's.
struct HybridCell
{
  struct Face : Polygon
  {
    /// The transmissibility from the cell's centre in the two-point scheme, and the factor on it.
    double transmissibility = 0, multiplier = 1;
    /// That transmissibility for the coefficient 1.
    double shape_factor = 0;
  };

  unsigned dimension = 3;
  double volume = 0;
  /// From the cell's centre.
  Tensor<1, 3> centroid;
  Tensor<2, 3> coefficient;
  /// The first `n_proper` are faces or parts of faces. The others are links: they have no area, lie
  /// at the centroid, and conduct by their transmissibility alone.
  std::vector<Face> faces;
  std::size_t n_proper = 0;
};

/// Gives the matrix W that has a cell's outward fluxes as W (p - lambda), from its pressure p and
/// those of its faces. W is the inverse of the fluxes' inner product. Below, the rows of N are the
/// faces' area vectors and those of C their centroids; V is the volume and K the coefficient.
struct InnerProduct
{
  /// What varies linearly inside a cell.
  enum class Linear
  {
    nothing,
    pressure,
    flux
  };

  /// Fills the rows and columns of the proper faces.
  void (*fill)(const HybridCell &cell, dealii::FullMatrix<double> &w);
  Linear linear;
  /// Whether W is the diagonal of the faces' transmissibilities. The cell's pressure is then an
  /// unknown of the system.
  bool is_two_point;
};

/// OPM's choice in the family of Brezzi, Lipnikov and Simoncini,
///
///     W = (N K N^T + (6 / d) trace(K) A (I - Q Q^T) A) / V,
///
/// with A the diagonal of the areas and Q an orthonormal basis of A C. It is exact for linear
/// pressures if the faces are plane.
extern const InnerProduct mimetic_product;

/// The lowest-order Raviart-Thomas element on a parallelepiped:
///
///     W = N K N^T / V + the sum over pairs of opposite faces of 3 V / (4 c . K^-1 c) [1 1; 1 1].
///
/// On a simplex, the second term is (d + 2) V / ((d + 1) sum of c . K^-1 c) in every entry.
extern const InnerProduct raviart_thomas_product;

/// The diagonal of the faces' transmissibilities.
extern const InnerProduct two_point_product;

/// A deck's TRANX has about five digits, so it differs by this much from the geometry's even where
/// nobody has edited it. Up to here, a multiplier above 1 does not change the inner product.
constexpr double largest_plain_multiplier = 1.0001;

/// The W of a @p product, with the cell's multipliers and links. A multiplier m below 1 puts the
/// resistance (1 / m - 1) / T before its face, which gives a simulator's flux along a row of
/// bricks. A negative resistance could make W indefinite, so a cell with a larger multiplier takes
/// the two-point product.
void compute_inner_product(const InnerProduct &product, const HybridCell &cell,
                           dealii::FullMatrix<double> &w);
} // namespace tessera
