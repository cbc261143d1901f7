#include "tessera/output/plot.h"

#include "tessera/output/escape.h"
#include "tessera/support/text.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace tessera
{
namespace
{
constexpr double left = 90, right = 610, top = 20, bottom = 400, legend_step = 20,
                 character_width = 7.5;

bool can_show(const Plot::Axis &axis, double value)
{
  return std::isfinite(value) && (!axis.logarithmic || value > 0);
}

/// Maps values to pixels between two ends, with a small margin.
class Scale
{
public:
  Scale(const Plot::Axis &axis, const std::vector<double> &values, double from, double to)
      : logarithmic(axis.logarithmic), names(axis.names), from(from), to(to)
  {
    if (!values.empty())
    {
      lowest = stretched(*std::min_element(values.begin(), values.end()));
      highest = stretched(*std::max_element(values.begin(), values.end()));
    }
    // Values that agree to the digits of a label get a wide frame.
    const double size = logarithmic ? 10 : std::max(std::abs(lowest), std::abs(highest));
    const double margin =
        0.05 * (highest - lowest > 1e-4 * size ? highest - lowest : (size > 0 ? size : 10));
    lowest -= margin;
    highest += margin;
  }

  double operator()(double value) const
  {
    return from + (to - from) * (stretched(value) - lowest) / (highest - lowest);
  }

  /// Round values on the axis, with their labels.
  std::vector<std::pair<double, std::string>> ticks() const
  {
    if (!names.empty())
      return named_ticks();
    if (logarithmic && highest - lowest > 1)
      return logarithmic_ticks();
    const double first = logarithmic ? std::pow(10, lowest) : lowest,
                 last = logarithmic ? std::pow(10, highest) : highest;
    const double rough = (last - first) / 8, power = std::pow(10, std::floor(std::log10(rough)));
    const double step = power * (rough <= 2 * power ? 2 : rough <= 5 * power ? 5 : 10);
    std::vector<std::pair<double, std::string>> result;
    for (auto i = static_cast<long>(std::ceil(first / step)); static_cast<double>(i) * step <= last;
         ++i)
      result.emplace_back(static_cast<double>(i) * step,
                          formatted("%g", static_cast<double>(i) * step));
    return result;
  }

private:
  double stretched(double value) const { return logarithmic ? std::log10(value) : value; }

  /// As many as fit side by side.
  std::vector<std::pair<double, std::string>> named_ticks() const
  {
    double width = 0;
    for (const std::string &name : names)
      width = std::max(width, character_width * static_cast<double>(n_characters(name) + 1));
    const auto stride = static_cast<std::size_t>(1 + width / ((*this)(1) - (*this)(0)));
    std::vector<std::pair<double, std::string>> result;
    for (std::size_t i = 0; i < names.size(); i += stride)
      if (const auto place = static_cast<double>(i); place >= lowest && place <= highest)
        result.emplace_back(place, names[i]);
    return result;
  }

  std::vector<std::pair<double, std::string>> logarithmic_ticks() const
  {
    const bool is_wide = highest - lowest > 2.5;
    const int stride = 1 + static_cast<int>((highest - lowest) / 10);
    std::vector<std::pair<double, std::string>> result;
    for (auto exponent = static_cast<int>(std::floor(lowest)); exponent <= highest; ++exponent)
      for (const int digit : {1, 2, 5})
      {
        const double value = digit * std::pow(10.0, exponent);
        if ((is_wide && digit > 1) || exponent % stride != 0 || stretched(value) < lowest ||
            stretched(value) > highest)
          continue;
        const bool is_short = lowest > -3 && highest < 5;
        result.emplace_back(value, is_short
                                       ? formatted("%g", value)
                                       : std::to_string(digit) + "e" + std::to_string(exponent));
      }
    return result;
  }

  bool logarithmic;
  std::vector<std::string> names;
  double from, to, lowest = 0, highest = 1;
};

std::string pixels(double x, double y)
{
  return formatted("%.1f", x) + "," + formatted("%.1f", y);
}

std::string label(double x, double y, const std::string &anchor, const std::string &text,
                  int angle = 0)
{
  return "<text transform=\"translate(" + pixels(x, y) + ") rotate(" + std::to_string(angle) +
         ")\" text-anchor=\"" + anchor + "\">" + xml_text(text) + "</text>\n";
}

std::string polyline(const std::string &points, const std::string &colour,
                     const std::string &attributes = "")
{
  return "<polyline points=\"" + points + R"(" fill="none" stroke=")" + colour + '"' + attributes +
         "/>\n";
}

/// The points and markers are in pixels.
std::string draw(const Plot::Curve &curve, const std::vector<std::string> &points,
                 const std::vector<std::string> &markers)
{
  // Okabe and Ito's colours, which colour-blind readers can tell apart.
  constexpr std::array colours{"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                               "#e69f00", "#56b4e9", "#000000"};
  constexpr std::array dashes{"none", "7 4", "2 3"};
  constexpr std::array shapes{"m-3.5,0a3.5,3.5 0 1 0 7,0a3.5,3.5 0 1 0 -7,0", "m-3,-3h6v6h-6z",
                              "m0,-4.5l4,7.5h-8z", "m0,-4.5l4.5,4.5l-4.5,4.5l-4.5,-4.5z"};
  const std::string colour = colours[curve.family % colours.size()];
  std::string svg = polyline(join(points, " "), colour,
                             std::string(R"( stroke-width="1.6" stroke-dasharray=")") +
                                 dashes[curve.line_style % dashes.size()] + '"');
  for (const std::string &marker : markers)
    svg += "<path d=\"M" + marker + shapes[curve.family % shapes.size()] + "\" stroke=\"" + colour +
           "\" fill=\"" + (curve.line_style == 0 ? colour : "white") + "\"/>\n";
  return svg;
}

std::string draw_axes(const Plot &plot, const Scale &x, const Scale &y)
{
  std::string svg;
  for (const auto &[value, text] : x.ticks())
    svg += polyline(pixels(x(value), top) + " " + pixels(x(value), bottom), "#dddddd") +
           label(x(value), bottom + 18, "middle", text);
  for (const auto &[value, text] : y.ticks())
    svg += polyline(pixels(left, y(value)) + " " + pixels(right, y(value)), "#dddddd") +
           label(left - 7, y(value) + 4, "end", text);
  svg += polyline(join({pixels(left, top), pixels(right, top), pixels(right, bottom),
                        pixels(left, bottom), pixels(left, top)},
                       " "),
                  "#444444");
  return svg + label((left + right) / 2, bottom + 42, "middle", plot.x.label) +
         label(18, (top + bottom) / 2, "middle", plot.y.label, -90);
}
} // namespace

std::string svg_file(const Plot &plot)
{
  std::vector<Plot::Curve> curves = plot.curves;
  std::vector<double> xs, ys;
  for (Plot::Curve &curve : curves)
  {
    const auto is_hidden = [&](const auto &point)
    { return !can_show(plot.x, point.first) || !can_show(plot.y, point.second); };
    curve.points.erase(std::remove_if(curve.points.begin(), curve.points.end(), is_hidden),
                       curve.points.end());
    for (const auto &[x, y] : curve.points)
    {
      xs.push_back(x);
      ys.push_back(y);
    }
  }
  const Scale x(plot.x, xs, left, right), y(plot.y, ys, bottom, top);

  std::string body = draw_axes(plot, x, y);
  double width = right + 25, legend_y = top + 10;
  for (const Plot::Curve &curve : curves)
  {
    constexpr std::size_t most_markers = 60;
    std::vector<std::string> points;
    for (const auto &point : curve.points)
      points.push_back(pixels(x(point.first), y(point.second)));
    body +=
        draw(curve, points, points.size() <= most_markers ? points : std::vector<std::string>());
    if (curve.name.empty())
      continue;
    body += draw(curve, {pixels(right + 15, legend_y), pixels(right + 51, legend_y)},
                 {pixels(right + 33, legend_y)});
    body += label(right + 58, legend_y + 4, "start", curve.name);
    width = std::max(width,
                     right + 70 + character_width * static_cast<double>(n_characters(curve.name)));
    legend_y += legend_step;
  }

  const std::string size = formatted("width=\"%.0f\"", width) +
                           formatted(" height=\"%.0f\"", std::max(bottom + 55, legend_y));
  return "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<svg xmlns=\"http://www.w3.org/2000/svg\" " +
         size + " font-family=\"sans-serif\" font-size=\"13\">\n<rect " + size +
         " fill=\"white\"/>\n" + body + "</svg>\n";
}
} // namespace tessera
