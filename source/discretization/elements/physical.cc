#include "tessera/discretization/elements/physical.h"

#include <deal.II/base/polynomial_space.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_values.h>

namespace tessera
{
namespace
{
template <int dim>
std::vector<unsigned> dofs_per_object(unsigned per_face, unsigned inside)
{
  std::vector<unsigned> counts(dim + 1);
  counts[dim - 1] = per_face;
  counts[dim] = inside;
  return counts;
}

/// Turns a vector into the frame's coordinates.
template <int dim>
Tensor<2, dim> to_frame(const Geometry &cell)
{
  return invert(resized<dim>(cell.jacobian()));
}

/// The first 2 dim span the space of FE_FaceMeans on tensor cells, and the first dim + 1 on
/// simplices.
template <int dim>
std::pair<double, Tensor<1, dim>> rotated_monomial(unsigned m, const Tensor<1, dim> &x)
{
  Tensor<1, dim> gradient;
  if (m == 0)
    return {1, gradient};
  if (m <= dim)
  {
    gradient[m - 1] = 1;
    return {x[m - 1], gradient};
  }
  const unsigned d = m - dim;
  gradient[d - 1] = 2 * x[d - 1];
  gradient[d] = -2 * x[d];
  return {x[d - 1] * x[d - 1] - x[d] * x[d], gradient};
}
} // namespace

template <int dim>
FE_Physical<dim>::FE_Physical(ReferenceCell shape, unsigned dofs_per_face, unsigned dofs_inside,
                              unsigned components, unsigned degree)
    : FiniteElement<dim>(
          {dofs_per_object<dim>(dofs_per_face, dofs_inside), shape, components, degree,
           FiniteElementData<dim>::L2},
          std::vector<bool>(shape.n_faces() * dofs_per_face + dofs_inside),
          {shape.n_faces() * dofs_per_face + dofs_inside, ComponentMask(components, true)})
{
}

template <int dim>
auto FE_Physical<dim>::get_data(UpdateFlags flags, const Mapping<dim> &, const Quadrature<dim> &,
                                Output &) const -> std::unique_ptr<Data>
{
  auto data = std::make_unique<Data>();
  data->update_each = requires_update_flags(flags);
  return data;
}

template <int dim>
void FE_Physical<dim>::fill_at(const Cell &cell, const Mapping<dim> &mapping, const Mapped &mapped,
                               Output &output) const
{
  const auto vertices = mapping.get_vertices(cell);
  const Geometry geometry(this->reference_cell(), [&](unsigned v) { return vertices[v]; });
  thread_local std::vector<Tensor<1, dim>> points;
  points.clear();
  for (const Point<dim> &p : mapped.quadrature_points)
    points.push_back(p - resized<dim>(geometry.centre()));
  fill(geometry, points, output);
}

template <int dim>
FE_PhysicalDGP<dim>::FE_PhysicalDGP(ReferenceCell shape, unsigned degree)
    : FE_Physical<dim>(shape, 0, PolynomialSpace<dim>::n_polynomials(degree + 1), 1, degree),
      legendre(Polynomials::Legendre::generate_complete_basis(degree))
{
}

template <int dim>
void FE_PhysicalDGP<dim>::fill(const Geometry &cell, const std::vector<Tensor<1, dim>> &points,
                               typename FE_Physical<dim>::Output &output) const
{
  const Tensor<2, dim> frame = to_frame<dim>(cell);
  const double middle = cell.shape.is_simplex() ? 1.0 / (dim + 1) : 0.5;
  // The value and the slope of each polynomial in each direction.
  thread_local std::vector<std::array<std::array<double, 2>, 3>> line;
  line.assign(legendre.size(), {{{1, 0}, {1, 0}, {1, 0}}});
  for (unsigned q = 0; q < points.size(); ++q)
  {
    for (unsigned d = 0; d < dim; ++d)
      for (unsigned i = 1; i < legendre.size(); ++i)
        legendre[i].value(middle + frame[d] * points[q], 1, line[i][d].data());
    unsigned row = 0;
    for (unsigned k = 0; k <= (dim == 3 ? this->degree : 0); ++k)
      for (unsigned j = 0; j + k <= this->degree; ++j)
        for (unsigned i = 0; i + j + k <= this->degree; ++i, ++row)
        {
          const auto &x = line[i][0], &y = line[j][1], &z = line[k][2];
          output.shape_values(row, q) = x[0] * y[0] * z[0];
          output.shape_gradients(row, q) = x[1] * y[0] * z[0] * frame[0] +
                                           x[0] * y[1] * z[0] * frame[1] +
                                           x[0] * y[0] * z[1] * frame[dim - 1];
        }
  }
}

template <int dim>
void FE_FaceMeans<dim>::fill(const Geometry &cell, const std::vector<Tensor<1, dim>> &points,
                             typename FE_Physical<dim>::Output &output) const
{
  static const QGauss<2> rule(3);
  const Tensor<2, dim> frame = to_frame<dim>(cell);
  const unsigned n = cell.shape.n_faces();
  FullMatrix<double> means(n, n);
  for (unsigned face = 0; face < n; ++face)
  {
    const auto c = cell.face_corners(face);
    const Tensor<1, 3> twist = c[3] - c[2] - c[1] + c[0];
    for (unsigned q = 0; q < rule.size(); ++q)
    {
      const double s = rule.point(q)[0], t = rule.point(q)[1];
      const Tensor<1, 3> along_s = c[1] - c[0] + t * twist, along_t = c[2] - c[0] + s * twist;
      const Tensor<1, dim> x = frame * resized<dim>(c[0] + s * along_s + t * (c[2] - c[0]));
      const double weight = rule.weight(q) * cross_product_3d(along_s, along_t).norm();
      for (unsigned m = 0; m < n; ++m)
        means(face, m) += weight * rotated_monomial(m, x).first;
    }
    for (unsigned m = n; m-- > 0;)
      means(face, m) /= means(face, 0);
  }
  means.gauss_jordan();

  output.shape_values.reset_values();
  output.shape_gradients.reset_values();
  for (unsigned q = 0; q < points.size(); ++q)
    for (unsigned m = 0; m < n; ++m)
    {
      const auto [value, gradient] = rotated_monomial(m, frame * points[q]);
      for (unsigned face = 0; face < n; ++face)
      {
        output.shape_values(face, q) += means(m, face) * value;
        output.shape_gradients(face, q) += means(m, face) * (gradient * frame);
      }
    }
}

template <int dim>
void FE_SimplexRaviartThomas<dim>::fill(const Geometry &cell,
                                        const std::vector<Tensor<1, dim>> &points,
                                        typename FE_Physical<dim>::Output &output) const
{
  const double scale = (dim - 1) / std::abs(determinant(cell.jacobian()));
  for (unsigned face = 0; face <= dim; ++face)
  {
    const Tensor<1, 3> from_vertex = cell.centre() - cell.vertices[opposite_vertex(dim, face)];
    for (unsigned d = 0; d < dim; ++d)
      for (unsigned q = 0; q < points.size(); ++q)
      {
        output.shape_values(face * dim + d, q) = scale * (points[q][d] + from_vertex[d]);
        output.shape_gradients(face * dim + d, q) = scale * Point<dim>::unit_vector(d);
      }
  }
}

template class FE_Physical<2>;
template class FE_Physical<3>;
template class FE_PhysicalDGP<2>;
template class FE_PhysicalDGP<3>;
template class FE_FaceMeans<2>;
template class FE_FaceMeans<3>;
template class FE_SimplexRaviartThomas<2>;
template class FE_SimplexRaviartThomas<3>;
} // namespace tessera
