#pragma once

#include "tessera/mesh/shape.h"
#include "tessera/support/point.h"

#include <vector>

namespace tessera
{
/// The shape functions of a finite element as sums of monomials in 2 xi - 1.
///
/// They are sampled from deal.II's element once. The methods evaluate them at points that differ
/// from cell to cell, also outside the reference cell, for which FEValues is not made.
class ShapeFunctions
{
public:
  /// FE_DGP: all polynomials of total degree @p degree.
  static ShapeFunctions dgp(unsigned dimension, unsigned degree);
  /// FE_DGQ: all polynomials of @p degree in each variable.
  static ShapeFunctions dgq(unsigned dimension, unsigned degree);
  /// FE_RannacherTurek in 2D. deal.II has no 3D element, which adds z and y^2 - z^2.
  static ShapeFunctions rannacher_turek(unsigned dimension);
  /// FE_RaviartThomas on tensor cells, or its lowest order on simplices. The components of each
  /// vector field are consecutive functions.
  static ShapeFunctions raviart_thomas(Shape shape, unsigned degree);

  unsigned size() const { return static_cast<unsigned>(functions.size()); }

  /// Writes all values and, unless @p gradients is null, all gradients.
  void evaluate(const Point &reference, double *values, Point *gradients = nullptr) const;

private:
  struct Term
  {
    double factor;
    std::array<unsigned, 3> powers;
  };

  template <template <int> class Element>
  static ShapeFunctions sample(unsigned dimension, unsigned degree);
  template <typename Element>
  static ShapeFunctions sample(const Element &element);

  unsigned highest_power = 0;
  std::vector<std::vector<Term>> functions;
};
} // namespace tessera
