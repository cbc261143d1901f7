#include "tessera/discretization/dg/liftings.h"

namespace tessera
{
template <int dim>
Liftings<dim>::Liftings(const NodalValues<dim> &inside,
                        const std::vector<Tensor<2, dim>> &coefficients, unsigned n_unknowns)
    : n(inside.n_dofs), mass(dim * n, dim * n), sum(n_unknowns, dim * n),
      energy(n_unknowns, n_unknowns)
{
  for (unsigned q = 0; q < inside.n_points(); ++q)
    for (unsigned c = 0; c < dim; ++c)
      for (unsigned e = 0; e <= c; ++e)
      {
        const double weight = coefficients[q][c][e] * inside.JxW[q];
        for (unsigned j = 0; j < n && weight != 0; ++j)
          for (unsigned i = 0; i < n; ++i)
            mass(c * n + i, e * n + j) +=
                weight * inside.shape_value(i, q) * inside.shape_value(j, q);
      }
  mass = dense::cholesky(std::move(mass));
}

template <int dim>
void Liftings<dim>::add_face(const NodalValues<dim> &face, const Tensor<1, dim> *conormals,
                             const Outer &outer, double factor)
{
  // A row for each unknown, and a column for each v.
  dense::Matrix moments(sum.rows(), dim * n);
  for (unsigned q = 0; q < face.n_points(); ++q)
    for (unsigned v = 0; v < dim * n; ++v)
    {
      const double test = conormals[q][v / n] * face.shape_value(v % n, q);
      for (unsigned i = 0; i < n; ++i)
        moments(i, v) += test * face.shape_value(i, q);
      for (unsigned k = 0; k < outer.size; ++k)
        moments(outer.first + k, v) -= test * outer.values[q * outer.size + k];
    }
  const dense::Matrix lifting = dense::divide(std::move(moments), mass);
  sum.add(1, lifting);
  dense::add_outer(energy, factor, lifting, lifting);
}

template <int dim>
void Liftings<dim>::add_to(LocalMatrix &matrix, bool with_sum)
{
  if (with_sum)
    dense::add_outer(energy, 1, sum, sum);
  for (unsigned i = 0; i < matrix.size(); ++i)
    for (unsigned j = 0; j <= i; ++j)
      matrix(i, j) += energy(j, i);
}

template class Liftings<2>;
template class Liftings<3>;
} // namespace tessera
