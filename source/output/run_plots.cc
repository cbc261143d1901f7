#include "tessera/output/run_plots.h"

#include "tessera/support/text.h"

#include <algorithm>
#include <functional>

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
std::vector<Plot::Curve> curves(const std::vector<RunRecord> &runs,
                                double (*abscissa)(const RunReport &),
                                const std::vector<Quantity> &quantities)
{
  std::vector<Plot::Curve> result;
  const std::vector<Sequence> families = sequences(runs, abscissa);
  for (std::size_t family = 0; family < families.size(); ++family)
    for (unsigned q = 0; q < quantities.size(); ++q)
    {
      Plot::Curve curve{joined_names(quantities[q].name, families[family].name), family, q, {}};
      for (const RunRecord *run : families[family].runs)
        if (const auto value = quantities[q].value(run->report); value && run->report.converged)
          curve.points.emplace_back(abscissa(run->report), *value);
      std::stable_sort(curve.points.begin(), curve.points.end(),
                       [](const auto &a, const auto &b) { return a.first < b.first; });
      if (!curve.points.empty())
        result.push_back(std::move(curve));
    }
  return result;
}
} // namespace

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
  Plot plot{{"iteration", false}, {"relative residual", true}, {}};
  const bool name_cycles = has_cycles(runs);
  for (const RunRecord &run : runs)
  {
    if (!run.keeps_residual_history)
      continue;
    const std::string cycle = name_cycles ? "cycle " + std::to_string(run.report.cycle) : "";
    Plot::Curve curve{joined_names(describe(run.varied), cycle), plot.curves.size(), 0, {}};
    for (const double residual : run.report.residual_history)
      curve.points.emplace_back(curve.points.size(), residual);
    plot.curves.push_back(std::move(curve));
  }
  return plot;
}

std::string residual_csv(const std::vector<RunRecord> &runs)
{
  std::string text = "run,iteration,relative_residual\n";
  for (std::size_t r = 0; r < runs.size(); ++r)
    if (runs[r].keeps_residual_history)
      for (std::size_t i = 0; i < runs[r].report.residual_history.size(); ++i)
        text += join({std::to_string(r), std::to_string(i),
                      exact_text(runs[r].report.residual_history[i])},
                     ",") +
                "\n";
  return text;
}
} // namespace tessera
