#pragma once

#include "tessera/physics/coefficients/coefficient.h"

#include <algorithm>
#include <cstddef>

namespace tessera
{
/// A source of coefficients is one such function, listed in the table of coefficient.cc.
using CoefficientFactory = std::unique_ptr<Coefficient>(const CoefficientSettings &, const Domain &,
                                                        const Constants &);

CoefficientFactory make_expression_coefficient;
CoefficientFactory make_checkerboard_coefficient;
CoefficientFactory make_material_coefficient;
CoefficientFactory make_file_coefficient;

/// Equal boxes that fill a domain's bounding box, numbered from its lower corner with x fastest.
class StretchedGrid
{
public:
  using Index = std::array<std::size_t, 3>;

  StretchedGrid(const Domain &domain, const Index &counts) : lower(domain.lower), counts(counts)
  {
    for (unsigned d = 0; d < domain.dimension; ++d)
      boxes_per_length[d] = static_cast<double>(counts[d]) / (domain.upper[d] - domain.lower[d]);
  }

  /// The box that holds @p p, or the nearest one.
  Index locate(const Point<3> &p) const
  {
    Index index{};
    for (unsigned d = 0; d < 3; ++d)
      index[d] = static_cast<std::size_t>(std::clamp((p[d] - lower[d]) * boxes_per_length[d], 0.0,
                                                     static_cast<double>(counts[d] - 1)));
    return index;
  }

  std::size_t number(const Index &i) const { return i[0] + counts[0] * (i[1] + counts[1] * i[2]); }

private:
  Point<3> lower, boxes_per_length;
  Index counts;
};
} // namespace tessera
