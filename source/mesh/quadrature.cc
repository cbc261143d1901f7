#include "tessera/mesh/quadrature.h"

#include <deal.II/base/quadrature_lib.h>

namespace tessera
{
namespace
{
/// deal.II's rules on tetrahedra end at this order.
constexpr unsigned highest_tetrahedral_order = 10;

template <int dim>
dealii::Quadrature<3> gauss_on(ReferenceCell shape, unsigned order)
{
  if (shape.is_hyper_cube())
    return resized<3>(dealii::QGauss<dim>(order / 2 + 1));
  order = std::max(order, 1U);
  return resized<3>(dealii::QWitherdenVincentSimplex<dim>((order + 1) / 2, order % 2 == 1));
}

/// Rules on triangles that shrink towards the tetrahedron's last vertex.
dealii::Quadrature<3> conical_product(unsigned order)
{
  const dealii::Quadrature<3> prism(resized<2>(gauss_on<2>(ReferenceCells::Triangle, order)),
                                    dealii::QGauss<1>(order / 2 + 2));
  std::vector<Point<3>> points = prism.get_points();
  std::vector<double> weights = prism.get_weights();
  for (std::size_t q = 0; q < points.size(); ++q)
    for (unsigned d = 0; d < 2; ++d)
    {
      points[q][d] *= 1 - points[q][2];
      weights[q] *= 1 - points[q][2];
    }
  return {points, weights};
}
} // namespace

Rule gauss(unsigned order)
{
  return [order](ReferenceCell shape)
  {
    if (shape == ReferenceCells::Tetrahedron && order > highest_tetrahedral_order)
      return conical_product(order);
    constexpr std::array rules{gauss_on<1>, gauss_on<2>, gauss_on<3>};
    return rules[shape.get_dimension() - 1](shape, order);
  };
}

Rule lattice(unsigned n)
{
  return [n](ReferenceCell shape)
  {
    std::vector<Point<3>> points;
    for (unsigned k = 0; k <= (shape.get_dimension() == 3 ? n : 0); ++k)
      for (unsigned j = 0; j <= n; ++j)
        for (unsigned i = 0; i <= n; ++i)
          if (!shape.is_simplex() || i + j + k <= n)
            points.push_back(n == 0 ? gauss(0)(shape).point(0) : Point<3>(i, j, k) / n);
    return dealii::Quadrature<3>(points, std::vector<double>(points.size(), 1));
  };
}
} // namespace tessera
