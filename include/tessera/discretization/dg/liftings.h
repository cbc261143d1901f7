#pragma once

#include "tessera/discretization/dg/nodal_values.h"
#include "tessera/discretization/local_terms.h"

namespace tessera
{
/// The energies (rho r, r) of one cell's liftings. The lifting r of the jump j on a face is the
/// vector field with (rho r, v) = <alpha rho j n, v> for all v.
template <int dim>
class Liftings
{
public:
  /// The unknowns beyond a face: `size` values for each quadrature point, and their first number in
  /// the matrix.
  struct Outer
  {
    const double *values;
    unsigned first, size;
  };

  /// @p coefficients has rho at the cell's quadrature points.
  Liftings(const NodalValues<dim> &inside, const std::vector<Tensor<2, dim>> &coefficients,
           unsigned n_unknowns);

  /// Counts the face's own energy @p factor times. @p conormals has alpha rho n JxW at its points.
  void add_face(const NodalValues<dim> &face, const Tensor<1, dim> *conormals, const Outer &outer,
                double factor);

  /// Adds the faces' energies, and @p with_sum that of the sum of their liftings.
  void add_to(LocalMatrix &matrix, bool with_sum);

private:
  unsigned n;
  /// The Cholesky factor of (rho r, v), component by component.
  dense::Matrix mass;
  dense::Matrix sum, energy;
};
} // namespace tessera
