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
  };

  unsigned dimension = 3;
  double volume = 0;
  /// From the cell's centre.
  Tensor<1, 3> centroid;
  Tensor<2, 3> coefficient;
  std::vector<Face> faces;
};

/// The matrix W that gives a cell's outward fluxes as W (p - lambda), from its pressure p and those
/// of its faces. It is the inverse of the fluxes' inner product. Below, the rows of N are the
/// faces' area vectors and those of C their centroids; V is the volume and K the coefficient.
using InnerProduct = void(const HybridCell &cell, dealii::FullMatrix<double> &w);

/// OPM's choice in the family of Brezzi, Lipnikov and Simoncini,
///
///     W = (N K N^T + (6 / d) trace(K) A (I - Q Q^T) A) / V,
///
/// with A the diagonal of the areas and Q an orthonormal basis of A C. It is exact for linear
/// pressures if the faces are plane.
InnerProduct mimetic_product;

/// The lowest-order Raviart-Thomas element on a parallelepiped:
///
///     W = N K N^T / V + the sum over pairs of opposite faces of 3 V / (4 c . K^-1 c) [1 1; 1 1].
InnerProduct raviart_thomas_product;

/// The diagonal of the faces' transmissibilities.
InnerProduct two_point_product;

/// A multiplier m below 1 puts the resistance (1 / m - 1) / T before its face, which gives a
/// simulator's flux along a row of bricks. A negative one could make W indefinite, so a cell with a
/// larger multiplier takes the two-point product.
void apply_multipliers(const HybridCell &cell, dealii::FullMatrix<double> &w);
} // namespace tessera
