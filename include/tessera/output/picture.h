#pragma once

#include "tessera/mesh/shape.h"
#include "tessera/support/point.h"

#include <string>
#include <vector>

namespace tessera
{
/// One rank's share of a result, sampled on linear cells that share no points.
struct Picture
{
  struct Field
  {
    std::string name;
    unsigned components = 1;
    std::vector<double> values;
  };

  std::vector<Shape> shapes;
  /// The vertices of each cell in turn, in the order of mesh/shape.h, with either orientation.
  std::vector<Point> points;
  /// Every rank lists the same fields, even if it has no cell.
  std::vector<Field> point_fields;
  std::vector<Field> cell_fields;
};
} // namespace tessera
