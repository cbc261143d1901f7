#include "tessera/discretization/elements/frame_basis.h"

#include <algorithm>
#include <numeric>
#include <stdexcept>

namespace tessera
{
namespace
{
/// The dimension of the largest scalar space: degree 5 in 3D.
constexpr unsigned largest_space = 56;

double length(const std::vector<double> &v)
{
  return std::sqrt(std::inner_product(v.begin(), v.end(), v.begin(), 0.0));
}
} // namespace

FrameBasis::FrameBasis(const ShapeFunctions &space, const Geometry &geometry,
                       dense::Matrix combinations)
    : space(&space), frame(geometry), combinations(std::move(combinations))
{
}

void FrameBasis::append(const Point &p, std::vector<double> &values,
                        std::vector<Point> *gradients) const
{
  std::array<double, largest_space> value;
  thread_local std::array<Point, largest_space> gradient;
  space->evaluate(frame.coordinates(p), value.data(),
                  gradients != nullptr ? gradient.data() : nullptr);
  for (unsigned j = 0; j < size(); ++j)
  {
    const double *column = combinations.column(j);
    values.push_back(std::inner_product(column, column + space->size(), value.begin(), 0.0));
    if (gradients != nullptr)
      gradients->push_back(frame.gradient(
          std::inner_product(column, column + space->size(), gradient.begin(), Point())));
  }
}

void FrameBasis::expand(const double *unknowns, double *coefficients) const
{
  std::fill_n(coefficients, space->size(), 0.0);
  for (unsigned j = 0; j < size(); ++j)
    for (unsigned i = 0; i < space->size(); ++i)
      coefficients[i] += combinations(i, j) * unknowns[j];
}

std::pair<double, Point> evaluate_in_frame(const ShapeFunctions &space, const AffineFrame &frame,
                                           const double *coefficients, const Point &p)
{
  std::array<double, largest_space> value;
  thread_local std::array<Point, largest_space> gradient;
  space.evaluate(frame.coordinates(p), value.data(), gradient.data());
  const double *end = coefficients + space.size();
  return {std::inner_product(coefficients, end, value.begin(), 0.0),
          frame.gradient(std::inner_product(coefficients, end, gradient.begin(), Point()))};
}

std::vector<Point> choose_nodes(const ShapeFunctions &space, unsigned degree,
                                const Geometry &geometry, unsigned faces)
{
  std::vector<Point> lattice = reference_lattice(geometry.shape, degree);
  if (lattice.size() == space.size())
    return lattice;

  const AffineFrame frame(geometry);
  std::vector<std::vector<double>> residuals(lattice.size(), std::vector<double>(space.size()));
  std::vector<unsigned> n_faces_at(lattice.size());
  for (std::size_t q = 0; q < lattice.size(); ++q)
  {
    space.evaluate(frame.coordinates(geometry.map(lattice[q])), residuals[q].data());
    for (unsigned f = 0; f < n_faces(geometry.shape); ++f)
      if ((faces >> f) % 2 == 1 && lies_on_reference_face(geometry.shape, f, lattice[q]))
        ++n_faces_at[q];
  }

  std::vector<Point> nodes;
  for (unsigned wanted = geometry.dimension(); nodes.size() < space.size();)
  {
    // A node that adds little would make the basis ill conditioned. Both cells of a facet repeat
    // this choice, so rounding must not decide between equals.
    double best = wanted > 0 ? 0.3 : 0;
    std::size_t chosen = lattice.size();
    for (std::size_t q = 0; q < lattice.size(); ++q)
      if (n_faces_at[q] >= wanted && length(residuals[q]) > 1.0123 * best)
      {
        best = length(residuals[q]);
        chosen = q;
      }
    if (chosen == lattice.size())
    {
      if (wanted-- == 0)
        throw std::runtime_error("A cell is too flat to carry a polynomial basis.");
      continue;
    }
    nodes.push_back(lattice[chosen]);
    const std::vector<double> direction = residuals[chosen];
    for (std::vector<double> &residual : residuals)
    {
      const double share =
          std::inner_product(residual.begin(), residual.end(), direction.begin(), 0.0) /
          (best * best);
      for (std::size_t i = 0; i < residual.size(); ++i)
        residual[i] -= share * direction[i];
    }
  }
  return nodes;
}

FrameBasis nodal_basis(const ShapeFunctions &space, const Geometry &geometry,
                       const std::vector<Point> &nodes)
{
  const AffineFrame frame(geometry);
  dense::Matrix values(space.size(), nodes.size());
  for (std::size_t q = 0; q < nodes.size(); ++q)
    space.evaluate(frame.coordinates(geometry.map(nodes[q])), values.column(q));
  return {space, geometry, dense::inverse(values.transposed())};
}
} // namespace tessera
