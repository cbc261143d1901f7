#include "tessera/output/run_plots.h"

#include "tessera/output/physical_results.h"
#include "tessera/support/text.h"

#include <algorithm>
#include <functional>
#include <map>

namespace tessera
{
namespace
{
struct Quantity
{
  std::string name;
  std::function<std::optional<double>(const RunReport &)> value;
};

std::string joined_names(const std::string &a, const std::string &b)
{
  return a.empty() || b.empty() ? a + b : a + "; " + b;
}

/// Solves that did not converge are left out.
std::vector<Plot::Curve> curves(const std::vector<Sequence> &families,
                                const std::function<double(const RunRecord &)> &abscissa,
                                const std::vector<Quantity> &quantities)
{
  std::vector<Plot::Curve> result;
  for (std::size_t family = 0; family < families.size(); ++family)
    for (unsigned q = 0; q < quantities.size(); ++q)
    {
      Plot::Curve curve{joined_names(quantities[q].name, families[family].name), family, q, {}};
      for (const RunRecord *run : families[family].runs)
        if (const auto value = quantities[q].value(run->report); value && run->report.converged)
          curve.points.emplace_back(abscissa(*run), *value);
      std::stable_sort(curve.points.begin(), curve.points.end(),
                       [](const auto &a, const auto &b) { return a.first < b.first; });
      if (!curve.points.empty())
        result.push_back(std::move(curve));
    }
  return result;
}

std::vector<Plot::Curve> curves(const std::vector<RunRecord> &runs,
                                double (*abscissa)(const RunReport &),
                                const std::vector<Quantity> &quantities)
{
  return curves(
      sequences(runs, abscissa), [&](const RunRecord &run) { return abscissa(run.report); },
      quantities);
}

/// Whether the numbers are positive and span enough for a logarithmic axis.
bool spans_decades(const std::vector<double> &numbers)
{
  const auto [least, most] = std::minmax_element(numbers.begin(), numbers.end());
  return !numbers.empty() && *least > 0 && *most >= 100 * *least;
}

/// The axis of a study's last list. Values that are not all numbers stand in their order.
Plot::Axis last_list(const std::vector<RunRecord> &runs, std::map<std::string, double> &positions)
{
  const std::string &path = runs.front().varied.back().path;
  Plot::Axis axis{path.substr(path.rfind('/') + 1)};
  std::vector<double> numbers;
  for (const RunRecord &run : runs)
    if (const std::string &value = run.varied.back().value;
        positions.emplace(value, axis.names.size()).second)
    {
      axis.names.push_back(value);
      if (const std::optional<double> number = parse_double(value))
        numbers.push_back(*number);
    }
  if (numbers.size() < axis.names.size())
    return axis;
  for (std::size_t i = 0; i < numbers.size(); ++i)
    positions[axis.names[i]] = numbers[i];
  return {axis.label, spans_decades(numbers)};
}

Plot physical_plot(const std::vector<RunRecord> &runs, const std::string &label,
                   const std::vector<Quantity> &quantities)
{
  Plot plot{{"unknowns", true}, {label}, {}};
  if (has_cycles(runs) || runs.front().varied.empty())
    plot.curves = curves(runs, n_unknowns, quantities);
  else
  {
    std::map<std::string, double> positions;
    plot.x = last_list(runs, positions);
    const auto position = [&](const RunRecord &run) { return positions[run.varied.back().value]; };
    plot.curves =
        curves(sequences_along(runs, runs.front().varied.back().axis), position, quantities);
  }
  // There may be more quantities than line styles, so each curve gets a colour of its own.
  std::vector<double> values;
  for (std::size_t c = 0; c < plot.curves.size(); ++c)
  {
    plot.curves[c].family = c;
    for (const auto &point : plot.curves[c].points)
      values.push_back(point.second);
  }
  plot.y.logarithmic = spans_decades(values);
  return plot;
}

/// A list of numbers that a run may have, or null.
using Series = const std::vector<double> *(*)(const RunRecord &);

const std::vector<double> *residuals_of(const RunRecord &run)
{
  return run.keeps_residual_history ? &run.report.residual_history : nullptr;
}

const std::vector<double> *eigenvalues_of(const RunRecord &run)
{
  return run.report.eigenvalues ? &*run.report.eigenvalues : nullptr;
}

Plot series_plot(const std::vector<RunRecord> &runs, Series series, Plot plot)
{
  const bool name_cycles = has_cycles(runs);
  for (const RunRecord &run : runs)
    if (const std::vector<double> *values = series(run); values != nullptr && !values->empty())
    {
      const std::string cycle = name_cycles ? "cycle " + std::to_string(run.report.cycle) : "";
      Plot::Curve curve{joined_names(describe(run.varied), cycle), plot.curves.size(), 0, {}};
      for (const double value : *values)
        curve.points.emplace_back(curve.points.size(), value);
      plot.curves.push_back(std::move(curve));
    }
  return plot;
}

std::string series_csv(const std::vector<RunRecord> &runs, Series series, std::string text)
{
  for (std::size_t r = 0; r < runs.size(); ++r)
    if (const std::vector<double> *values = series(runs[r]))
      for (std::size_t i = 0; i < values->size(); ++i)
        text += join({std::to_string(r), std::to_string(i), exact_text((*values)[i])}, ",") + "\n";
  return text;
}
} // namespace

Plot flux_plot(const std::vector<RunRecord> &runs)
{
  // An inflow is drawn upwards too. It then lies beside its outflow, and small changes show.
  std::vector<Quantity> flows;
  for (const PhysicalResult &flux : boundary_fluxes(runs))
    if (flux.is_notable && flows.size() < most_shown_fluxes)
    {
      const auto leaves = [&](const RunRecord &run) { return flux.value(run.report) > 0.0; };
      const double sign = std::any_of(runs.begin(), runs.end(), leaves) ? 1 : -1;
      flows.push_back({(sign > 0 ? "outflow at " : "inflow at ") + flux.name,
                       [sign, outflow = flux.value](const RunReport &report)
                       {
                         const std::optional<double> value = outflow(report);
                         return value ? std::optional(sign * *value) : value;
                       }});
    }
  return physical_plot(runs, "flow", flows);
}

Plot effective_plot(const std::vector<RunRecord> &runs)
{
  std::vector<Quantity> quantities;
  for (const PhysicalResult &result : effective_values(runs))
    if (!result.is_off_diagonal)
      quantities.push_back({result.name, result.value});
  return physical_plot(runs, "effective coefficient", quantities);
}

Plot error_plot(const std::vector<RunRecord> &runs)
{
  return {{"unknowns", true},
          {"error", true},
          curves(runs, n_unknowns,
                 {{"L2", &RunReport::l2_error},
                  {"H1", &RunReport::h1_error},
                  {"estimate", &RunReport::error_estimate}})};
}

Plot condition_plot(const std::vector<RunRecord> &runs)
{
  const auto condition = [](const RunReport &report)
  {
    const bool is_known = report.spectrum && report.subdomain_width > 0;
    return is_known ? std::make_optional(condition_number(*report.spectrum)) : std::nullopt;
  };
  const auto width = [](const RunReport &report) { return report.subdomain_width; };
  return {{"H/h", true}, {"condition number", true}, curves(runs, width, {{"", condition}})};
}

Plot residual_plot(const std::vector<RunRecord> &runs)
{
  return series_plot(runs, residuals_of, {{"iteration", false}, {"relative residual", true}, {}});
}

std::string residual_csv(const std::vector<RunRecord> &runs)
{
  return series_csv(runs, residuals_of, "run,iteration,relative_residual\n");
}

Plot spectrum_plot(const std::vector<RunRecord> &runs)
{
  Plot plot = series_plot(runs, eigenvalues_of, {{"number"}, {"eigenvalue"}, {}});
  std::vector<double> ends;
  for (const Plot::Curve &curve : plot.curves)
    ends.insert(ends.end(), {curve.points.front().second, curve.points.back().second});
  plot.y.logarithmic = spans_decades(ends);
  return plot;
}

std::string spectrum_csv(const std::vector<RunRecord> &runs)
{
  return series_csv(runs, eigenvalues_of, "run,number,eigenvalue\n");
}
} // namespace tessera
