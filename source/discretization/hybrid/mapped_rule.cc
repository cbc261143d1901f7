#include "tessera/discretization/hybrid/mapped_rule.h"

namespace tessera
{
void MappedRule::reinit(const Geometry &cell)
{
  if (last == nullptr || last->shape != cell.shape)
    reference = rule(cell.shape);
  if (std::exchange(last, &cell) == &cell)
    return;
  samples.assign(reference.size(), {});
  Tensor<2, 3> steps;
  for (unsigned q = 0; q < reference.size(); ++q)
  {
    samples[q].offset = cell.mapped(reference.point(q));
    if (q == 0 || !cell.shape.is_simplex())
      steps = cell.steps_at(reference.point(q));
    samples[q].weight = reference.weight(q) * std::abs(determinant(steps));
  }
}
} // namespace tessera
