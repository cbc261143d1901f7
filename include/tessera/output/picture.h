#pragma once

#include "tessera/mesh/geometry.h"

#include <optional>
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

  std::vector<ReferenceCell> shapes;
  /// The vertices of each cell in turn, in deal.II's order, with either orientation.
  std::vector<Point<3>> points;
  /// Every rank lists the same fields, even if it has no cell.
  std::vector<Field> point_fields;
  std::vector<Field> cell_fields;
  /// In a run in time.
  std::optional<double> time;
};
} // namespace tessera
