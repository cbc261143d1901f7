#include "tessera/output/history.h"

#include "tessera/output/escape.h"
#include "tessera/output/physical_results.h"
#include "tessera/output/plot.h"
#include "tessera/support/text.h"

namespace tessera
{
namespace
{
/// Steps that grow much call for a logarithmic time, as in the plot of a pumping test.
Plot empty_plot(const std::vector<StepReport> &steps, const std::string &label)
{
  const double mean_length = steps.back().time / static_cast<double>(steps.size());
  return {{"time", steps.front().time < mean_length / 10}, {label}, {}};
}

void add_curve(Plot &plot, const std::string &name, unsigned line_style,
               const std::vector<StepReport> &steps,
               const std::function<double(const StepReport &)> &value)
{
  if (plot.curves.size() == 2 * most_shown_fluxes)
    return;
  Plot::Curve &curve =
      plot.curves.emplace_back(Plot::Curve{name, plot.curves.size(), line_style, {}});
  for (const StepReport &step : steps)
    curve.points.emplace_back(step.time, value(step));
}
} // namespace

std::string history_csv(const RunReport &report)
{
  std::string text = "time,iterations";
  for (const auto &[name, value] : report.probes)
    text += "," + csv_field(name);
  for (const WellReport &well : report.wells)
    text += "," + csv_field(well.name + " rate") + "," + csv_field(well.name + " head");
  for (const StepReport &step : *report.history)
  {
    text += "\n" + exact_text(step.time) + "," + std::to_string(step.iterations);
    for (const double reading : step.readings)
      text += "," + exact_text(reading);
  }
  return text + "\n";
}

std::map<std::string, std::string> history_files(const RunReport &report, const std::string &number)
{
  std::map<std::string, std::string> files{{"history" + number + ".csv", history_csv(report)}};
  const std::vector<StepReport> &steps = *report.history;
  if (steps.empty())
    return files;
  const bool has_heads = !steps[0].readings.empty();
  Plot heads = empty_plot(steps, has_heads ? "head" : "iterations"),
       rates = empty_plot(steps, "rate");
  std::size_t column = 0;
  const auto next_reading = [&]
  { return [i = column++](const StepReport &step) { return step.readings[i]; }; };
  for (const auto &[name, value] : report.probes)
    add_curve(heads, name, 0, steps, next_reading());
  for (const WellReport &well : report.wells)
  {
    add_curve(rates, well.name, 0, steps, next_reading());
    add_curve(heads, well.name, 1, steps, next_reading());
  }
  if (!has_heads)
    add_curve(heads, "", 0, steps, &StepReport::iterations);
  files["history" + number + ".svg"] = svg_file(heads);
  if (!report.wells.empty())
    files["rates" + number + ".svg"] = svg_file(rates);
  return files;
}
} // namespace tessera
