#pragma once

#include "tessera/discretization/elements/shape_functions.h"
#include "tessera/mesh/geometry.h"
#include "tessera/support/dense/matrix.h"

namespace tessera
{
/// A basis of polynomials on one cell: combinations of shape functions in the cell's AffineFrame.
/// Mapping the shape functions instead would lose linear functions on all but parallelograms.
class FrameBasis
{
public:
  /// Column j of @p combinations holds the coefficients of basis function j.
  FrameBasis(const ShapeFunctions &space, const Geometry &geometry, dense::Matrix combinations);

  unsigned size() const { return static_cast<unsigned>(combinations.columns()); }

  /// Appends the values at @p p and, unless @p gradients is null, the gradients.
  void append(const Point &p, std::vector<double> &values,
              std::vector<Point> *gradients = nullptr) const;

  /// The coefficients of the shape functions in the function with these @p unknowns.
  void expand(const double *unknowns, double *coefficients) const;

private:
  const ShapeFunctions *space;
  AffineFrame frame;
  dense::Matrix combinations;
};

/// The value and the gradient of a combination of shape functions in a frame.
std::pair<double, Point> evaluate_in_frame(const ShapeFunctions &space, const AffineFrame &frame,
                                           const double *coefficients, const Point &p);

/// Reference points whose values determine a function of @p space, which has degree @p degree.
///
/// They are taken from the cell's lattice by a rank-revealing Gram-Schmidt process, first where
/// most of the faces in the bit set @p faces meet. The trace on each of those faces then depends
/// only on the nodes in it, unless two of the faces are opposite. So a neighbouring subdomain can
/// share the trace and leave the rest of the cell alone.
std::vector<Point> choose_nodes(const ShapeFunctions &space, unsigned degree,
                                const Geometry &geometry, unsigned faces);

/// The Lagrange basis for these reference points.
FrameBasis nodal_basis(const ShapeFunctions &space, const Geometry &geometry,
                       const std::vector<Point> &nodes);
} // namespace tessera
