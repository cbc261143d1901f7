#include "tessera/discretization/hybrid/mapped_rule.h"

namespace tessera
{
namespace
{
/// From the first vertex.
Tensor<1, 3> mapped(const Geometry &cell, const Point<3> &p)
{
  const auto edge = [&](unsigned v) { return cell.vertices[v] - cell.vertices[0]; };
  if (cell.shape.is_simplex())
    return p[0] * edge(1) + p[1] * edge(2) + p[2] * edge(3);
  std::array<Tensor<1, 3>, 8> x;
  for (unsigned v = 1, n = cell.shape.n_vertices(); v < n; ++v)
    x[v] = edge(v);
  for (unsigned d = cell.dimension(); d-- > 0;)
    for (unsigned v = 0; v < 1U << d; ++v)
      x[v] += p[d] * (x[v + (1U << d)] - x[v]);
  return x[0];
}
} // namespace

void MappedRule::reinit(const Geometry &cell)
{
  if (last == nullptr || last->shape != cell.shape)
    reference = rule(cell.shape);
  if (std::exchange(last, &cell) == &cell)
    return;
  samples.assign(reference.size(), {});
  Tensor<2, 3> steps = diagonal_tensor(1, 1, 1);
  for (unsigned q = 0; q < reference.size(); ++q)
  {
    samples[q].offset = mapped(cell, reference.point(q));
    // The map is linear along each axis, and on a simplex its steps are the same everywhere.
    for (unsigned d = 0; d < cell.dimension() && (q == 0 || !cell.shape.is_simplex()); ++d)
      steps[d] = mapped(cell, reference.point(q) + Point<3>::unit_vector(d)) - samples[q].offset;
    samples[q].weight = reference.weight(q) * std::abs(determinant(steps));
  }
}
} // namespace tessera
