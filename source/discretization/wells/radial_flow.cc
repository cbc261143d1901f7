#include "tessera/discretization/wells/radial_flow.h"

namespace tessera
{
RadialFlow::RadialFlow(const Bore &bore, const Tensor<2, 3> &coefficient)
    : bore(bore), coefficient(coefficient)
{
  Tensor<1, 3> a = Point<3>::unit_vector(std::abs(bore.axis[0]) < 0.9 ? 0 : 1);
  a -= a * bore.axis * bore.axis;
  a /= a.norm();
  const Tensor<1, 3> b = cross_product_3d(bore.axis, a);
  const double angle =
      std::atan2(2 * (a * coefficient * b), a * coefficient * a - b * coefficient * b) / 2;
  across = {std::cos(angle) * a + std::sin(angle) * b, std::cos(angle) * b - std::sin(angle) * a};
  const double first = across[0] * coefficient * across[0],
               second = across[1] * coefficient * across[1];
  k = std::sqrt(first) * std::sqrt(second);
  stretch = std::pow(first / second, 0.25);
}

Tensor<1, 3> RadialFlow::flux(const Tensor<1, 3> &offset, double ring) const
{
  const double r = radius(offset);
  if (r <= ring)
    return {};
  const Tensor<1, 3> half_gradient_of_square = across[0] * offset / stretch / stretch * across[0] +
                                               across[1] * offset * stretch * stretch * across[1];
  return coefficient * half_gradient_of_square / (2 * M_PI * k * r * r);
}

namespace
{
/// The range of t in which a line lies behind the mean planes of all faces of a cell. @p start is
/// from the cell's centre.
std::pair<double, double> clip_line(const Geometry &cell, const Tensor<1, 3> &start,
                                    const Bore &bore)
{
  double from = bore.from, to = bore.to;
  for (const unsigned face : cell.shape.face_indices())
  {
    const Tensor<1, 3> normal = cell.area_vector(face);
    const double room = normal * (cell.to_face_centre(face) - start), speed = normal * bore.axis;
    if (speed > 0)
      to = std::min(to, room / speed);
    else if (speed < 0)
      from = std::max(from, room / speed);
    else if (room < 0)
      return {0, 0};
  }
  return {from, to};
}
} // namespace

std::map<unsigned, WeightedPoints> cross_cells(const Mesh &mesh, const RadialFlow &flow,
                                               double ring, double spacing)
{
  // With a multiple of 16 at these angles, no point lies on a line of a usual mesh through the
  // well.
  const auto n =
      16 * static_cast<unsigned>(std::clamp(std::ceil(2 * M_PI * ring / spacing / 16), 1.0, 256.0));
  const Bore &bore = flow.bore;
  std::map<unsigned, WeightedPoints> crossings;
  for (unsigned cell = 0; cell < mesh.n_owned(); ++cell)
  {
    const Geometry &geometry = mesh.geometry(cell);
    const Tensor<1, 3> to_origin = bore.origin - mesh.centre(cell);
    const double reach = geometry.diameter() + 2 * flow.widening() * ring;
    if (cross_product_3d(to_origin, bore.axis).norm_square() > reach * reach)
      continue;
    for (unsigned j = 0; j < n; ++j)
    {
      const Tensor<1, 3> start = to_origin + flow.offset(ring, 2 * M_PI * (j + 0.5) / n);
      if (const auto [from, to] = clip_line(geometry, start, bore);
          to - from > 1e-9 * std::min(reach, bore.to - bore.from))
        crossings[cell].emplace_back(mesh.centre(cell) + start + (from + to) / 2 * bore.axis,
                                     (to - from) / n);
    }
  }
  return crossings;
}
} // namespace tessera
