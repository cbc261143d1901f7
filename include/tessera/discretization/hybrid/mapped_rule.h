#pragma once

#include "tessera/discretization/method.h"

namespace tessera
{
/// A rule on one cell after another, under the linear or multilinear map of the cell's vertices.
/// Unlike FEValues it needs no triangulation, and takes collapsed cells.
class MappedRule
{
public:
  explicit MappedRule(Rule rule) : rule(std::move(rule)) {}

  /// Sets the offsets and the weights of `samples`. @p cell must outlive this object.
  void reinit(const Geometry &cell);

  dealii::Quadrature<3> reference;
  std::vector<Sample> samples;

private:
  Rule rule;
  const Geometry *last = nullptr;
};
} // namespace tessera
