#pragma once

#include <string>
#include <utility>
#include <vector>

namespace tessera
{
/// A line plot. Points that an axis cannot show are left out.
struct Plot
{
  struct Axis
  {
    std::string label;
    bool logarithmic = false;
    /// If there are any, they stand at 0, 1, 2 and so on in place of numbers.
    std::vector<std::string> names = {};
  };

  struct Curve
  {
    std::string name;
    /// Curves of one family share their colour and marker.
    std::size_t family = 0;
    /// 0 is solid, 1 dashed and 2 dotted.
    unsigned line_style = 0;
    std::vector<std::pair<double, double>> points;
  };

  Axis x, y;
  std::vector<Curve> curves;
};

/// The text of an .svg file.
std::string svg_file(const Plot &plot);
} // namespace tessera
