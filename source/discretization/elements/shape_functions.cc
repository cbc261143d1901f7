#include "tessera/discretization/elements/shape_functions.h"

#include "tessera/mesh/geometry.h"
#include "tessera/support/dense/matrix.h"

#include <deal.II/fe/fe_dgp.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_rannacher_turek.h>
#include <deal.II/fe/fe_raviart_thomas.h>

namespace tessera
{
namespace
{
template <int dim>
using Dgp = dealii::FE_DGP<dim>;
template <int dim>
using Dgq = dealii::FE_DGQ<dim>;
} // namespace

template <typename Element>
ShapeFunctions ShapeFunctions::sample(const Element &element)
{
  constexpr unsigned dim = Element::dimension;
  ShapeFunctions result;
  const unsigned degree = result.highest_power = element.degree;
  const std::vector<Point> lattice =
      reference_lattice(dim == 2 ? Shape::quadrilateral : Shape::hexahedron, degree);
  const std::size_t n = lattice.size();
  const auto powers = [&](unsigned m) -> std::array<unsigned, 3> {
    return {m % (degree + 1), m / (degree + 1) % (degree + 1), m / (degree + 1) / (degree + 1)};
  };

  dense::Matrix vandermonde(n, n);
  dense::Matrix values(n, element.n_dofs_per_cell() * element.n_components());
  for (unsigned q = 0; q < n; ++q)
  {
    dealii::Point<dim> p;
    for (unsigned d = 0; d < dim; ++d)
      p[d] = lattice[q][d];
    for (unsigned m = 0; m < n; ++m)
    {
      vandermonde(q, m) = 1;
      for (unsigned d = 0; d < dim; ++d)
        vandermonde(q, m) *= std::pow(2 * p[d] - 1, powers(m)[d]);
    }
    for (unsigned f = 0; f < values.columns(); ++f)
      values(q, f) =
          element.shape_value_component(f / element.n_components(), p, f % element.n_components());
  }

  const dense::Matrix factors = dense::inverse(vandermonde) * values;
  result.functions.resize(values.columns());
  for (unsigned f = 0; f < values.columns(); ++f)
    for (unsigned m = 0; m < n; ++m)
      if (std::abs(factors(m, f)) > 1e-8)
        result.functions[f].push_back({factors(m, f), powers(m)});
  return result;
}

template <template <int> class Element>
ShapeFunctions ShapeFunctions::sample(unsigned dimension, unsigned degree)
{
  // Building an element of high degree in 3D takes seconds, and each solve of a study needs one.
  thread_local std::map<std::pair<unsigned, unsigned>, ShapeFunctions> known;
  ShapeFunctions &result = known[{dimension, degree}];
  if (result.size() == 0)
    result = dimension == 2 ? sample(Element<2>(degree)) : sample(Element<3>(degree));
  return result;
}

ShapeFunctions ShapeFunctions::dgp(unsigned dimension, unsigned degree)
{
  return sample<Dgp>(dimension, degree);
}

ShapeFunctions ShapeFunctions::dgq(unsigned dimension, unsigned degree)
{
  return sample<Dgq>(dimension, degree);
}

ShapeFunctions ShapeFunctions::rannacher_turek(unsigned dimension)
{
  ShapeFunctions result = sample(dealii::FE_RannacherTurek<2>());
  if (dimension == 3)
  {
    result.functions.push_back({{1, {0, 0, 1}}});
    result.functions.push_back({{1, {0, 2, 0}}, {-1, {0, 0, 2}}});
  }
  return result;
}

ShapeFunctions ShapeFunctions::raviart_thomas(Shape shape, unsigned degree)
{
  const unsigned dimension = dimension_of(shape);
  if (!is_simplex(shape))
    return sample<dealii::FE_RaviartThomas>(dimension, degree);

  // Twice the position relative to each vertex.
  ShapeFunctions result;
  result.highest_power = 1;
  for (unsigned v = 0; v < n_vertices(shape); ++v)
    for (unsigned d = 0; d < dimension; ++d)
    {
      std::array<unsigned, 3> linear{};
      linear[d] = 1;
      result.functions.push_back({{1, linear}, {1 - 2 * reference_vertex(shape, v)[d], {}}});
    }
  return result;
}

void ShapeFunctions::evaluate(const Point &reference, double *values, Point *gradients) const
{
  std::array<std::array<double, 8>, 3> power;
  std::array<std::array<double, 8>, 3> slope;
  for (unsigned d = 0; d < 3; ++d)
  {
    power[d][0] = 1;
    slope[d][0] = 0;
    for (unsigned p = 1; p <= highest_power; ++p)
    {
      power[d][p] = power[d][p - 1] * (2 * reference[d] - 1);
      slope[d][p] = 2 * p * power[d][p - 1];
    }
  }
  for (std::size_t f = 0; f < functions.size(); ++f)
  {
    double value = 0;
    Point gradient;
    for (const auto &[factor, p] : functions[f])
    {
      const double x = power[0][p[0]];
      const double y = power[1][p[1]];
      const double z = power[2][p[2]];
      value += factor * x * y * z;
      if (gradients != nullptr)
        gradient +=
            factor * Point(slope[0][p[0]] * y * z, x * slope[1][p[1]] * z, x * y * slope[2][p[2]]);
    }
    values[f] = value;
    if (gradients != nullptr)
      gradients[f] = gradient;
  }
}
} // namespace tessera
