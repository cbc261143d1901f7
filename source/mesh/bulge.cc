#include "tessera/mesh/bulge.h"

#include "tessera/mesh/quadrature.h"

namespace tessera
{
const std::vector<Point<3>> &lattice_points(ReferenceCell shape, unsigned degree)
{
  static const auto table = []
  {
    std::array<std::array<std::vector<Point<3>>, Bulge::highest_degree + 1>,
               ReferenceCells::Hexahedron + 1>
        lists;
    for (const ReferenceCell kind :
         {ReferenceCells::Line, ReferenceCells::Triangle, ReferenceCells::Quadrilateral,
          ReferenceCells::Tetrahedron, ReferenceCells::Hexahedron})
      for (unsigned n = 1; n <= Bulge::highest_degree; ++n)
      {
        const dealii::Quadrature<3> rule = lattice(n)(kind);
        std::copy_if(rule.get_points().begin(), rule.get_points().end(),
                     std::back_inserter(lists[kind][n]),
                     [&](const Point<3> &p) { return kind != ReferenceCells::Line || p[1] == 0; });
      }
    return lists;
  }();
  return table[shape][degree];
}

/// Lagrange's functions are products of Silvester's factors, one for each barycentric coordinate.
/// A tensor cell has two such coordinates in each direction.
Tensor<1, 3> Bulge::operator()(const Point<3> &reference) const
{
  using Factors = std::array<double, highest_degree + 1>;
  const auto factors_at = [this](double coordinate)
  {
    Factors factors{1};
    for (unsigned i = 0; i < degree; ++i)
      factors[i + 1] = factors[i] * (degree * coordinate - i) / (i + 1);
    return factors;
  };
  const unsigned dimension = shape.get_dimension();
  const bool is_simplex = !shape.is_hyper_cube();
  std::array<Factors, 3> along{};
  double remainder = 1;
  for (unsigned d = 0; d < dimension; ++d)
  {
    along[d] = factors_at(reference[d]);
    remainder -= reference[d];
    const Factors back = factors_at(1 - reference[d]);
    for (unsigned i = 0; i <= degree && !is_simplex; ++i)
      along[d][i] *= back[degree - i];
  }
  const Factors last = factors_at(remainder);

  Tensor<1, 3> sum;
  auto value = values.begin();
  for (const Point<3> &point : lattice_points(shape, degree))
  {
    double weight = 1;
    unsigned left = degree;
    for (unsigned d = 0; d < dimension; ++d)
    {
      const auto i = static_cast<unsigned>(std::lrint(point[d] * degree));
      weight *= along[d][i];
      left -= is_simplex ? i : 0;
    }
    sum += (is_simplex ? weight * last[left] : weight) * *value++;
  }
  return sum;
}
} // namespace tessera
