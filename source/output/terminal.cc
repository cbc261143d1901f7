#include "tessera/output/terminal.h"

#include "tessera/output/escape.h"
#include "tessera/output/physical_results.h"
#include "tessera/support/text.h"

#include <algorithm>
#include <array>

namespace tessera
{
namespace
{
/// With fewer certain digits of the fluxes than this, the user is warned.
constexpr unsigned wanted_digits = 5;

std::string padded(const std::string &text, std::size_t width)
{
  return text + std::string(width - std::min(width, n_characters(text)), ' ');
}

std::string line(const std::string &label, const std::string &value)
{
  return "  " + padded(label, 23) + " " + value + "\n";
}

std::string line(const std::string &label, const char *format, const std::optional<double> &value)
{
  return value ? line(label, formatted(format, *value)) : "";
}

std::string spectrum_line(const std::string &label, const std::optional<Spectrum> &spectrum)
{
  if (!spectrum)
    return "";
  return line(label, formatted("%.5g", condition_number(*spectrum)) +
                         formatted(" (eigenvalues from %.5g", spectrum->lambda_min) +
                         formatted(" to %.5g)", spectrum->lambda_max));
}

/// The budget of a problem that is driven by its sides and sources alone says nothing new.
std::string flow_lines(const RunReport &report)
{
  std::string text;
  for (std::size_t i = 0; i < std::min(most_shown_fluxes, report.wells.size()); ++i)
    text += line("well " + printable(report.wells[i].name),
                 formatted("rate %.8g", report.wells[i].rate) +
                     formatted(", head %.8g", report.wells[i].head));
  for (std::size_t i = 0; i < std::min(most_shown_fluxes, report.probes.size()); ++i)
    text += line("probe " + printable(report.probes[i].first), "%.8g", report.probes[i].second);
  if (std::max(report.wells.size(), report.probes.size()) > most_shown_fluxes)
    text += line("other wells and probes", "see summary.json");
  if (!report.budget || (report.wells.empty() && report.budget->reaction == 0 && !report.history))
    return text;
  const Budget &budget = *report.budget;
  for (const auto &[name, inflow] : {std::pair("boundary", budget.boundary),
                                     {"sources", budget.sources},
                                     {"wells", budget.wells},
                                     {"reaction", budget.reaction},
                                     {"storage", budget.storage}})
    if (inflow != 0)
      text += line(std::string("inflow from ") + name, "%.8g", inflow);
  return text + line("budget imbalance", "%.1e", budget.imbalance);
}

std::string line_of_numbers(const std::string &name, const std::vector<double> &numbers)
{
  std::string text;
  for (const double number : numbers)
    text += padded(formatted("% .6g", number), 14);
  return line(name, text.erase(text.find_last_not_of(' ') + 1));
}

/// By the minors of the symmetric part. A barrier's zero and the solver's error do not count.
bool is_indefinite(const std::vector<std::vector<double>> &rows)
{
  Tensor<2, 3> tensor = diagonal_tensor(1, 1, 1);
  double largest = 0;
  for (std::size_t i = 0; i < rows.size(); ++i)
    for (std::size_t j = 0; j < rows.size(); ++j)
      largest = std::max(largest, tensor[i][j] = (rows[i][j] + rows[j][i]) / 2);
  if (largest == 0)
    return false;
  tensor = tensor / largest + 1e-5 * diagonal_tensor(1, 1, 1);
  return tensor[0][0] < 0 || tensor[0][0] * tensor[1][1] < tensor[0][1] * tensor[0][1] ||
         determinant(tensor) < 0;
}
} // namespace

std::string choice_lines(const std::vector<strategy::Choice> &choices)
{
  std::string text;
  for (const auto &[name, value, reason] : choices)
    text += line(name, reason.empty() ? value : value + " (" + reason + ")");
  return text;
}

std::string accuracy_remarks(const RunReport &report)
{
  std::string text;
  if (report.is_residual_rounded)
    text = "Note: PCG met the tolerance. The recomputed residual is larger, but at the level of "
           "rounding, as the matrix entries are far larger than the load.\n";
  if (report.flux_digits < wanted_digits)
    text += "Warning: the fluxes are certain to only " + counted(report.flux_digits, "digit") +
            ". " + report.accuracy_limit + "\n";
  for (const auto &[conditions, rows] : report.effective_tensor)
    if (report.converged && is_indefinite(rows))
      text += "Warning: the " + conditions + " tensor is not positive definite, so it is no " +
              "permeability. That happens where the model is far from a box, or its layers dip " +
              "steeply. The fixed tensor does not have this fault.\n";
  return text;
}

std::string result_lines(const RunReport &report)
{
  std::string text = (report.converged ? "Converged in " : "Not converged after ") +
                     counted(report.iterations, "iteration") + "\n";
  if (report.history)
    text = "Reached t = " + to_text(report.time) + " in " +
           counted(report.history->size(), "step") + ", with " + counted(report.setups, "set-up") +
           ". The last step:\n" + text;
  text += line("relative residual", "%.2e", report.relative_residual);
  text += spectrum_line("condition number", report.spectrum);
  text += spectrum_line("on the interface", report.interface_spectrum);
  text += line("L2 error", "%.4e", report.l2_error);
  text += line("H1 error", "%.4e", report.h1_error);
  text += line("error estimate", "%.4e", report.error_estimate);
  text += line("mass imbalance", "%.2e", report.mass_imbalance);

  const std::size_t n_shown = std::min(most_shown_fluxes, report.boundary_flux.size());
  for (std::size_t i = 0; i < n_shown; ++i)
    text += line("outflow at " + printable(report.boundary_flux[i].first), "%.8g",
                 report.boundary_flux[i].second);
  if (n_shown < report.boundary_flux.size())
    text += line("outflow elsewhere", "see summary.json");
  text += flow_lines(report);
  for (const auto &[name, rows] : report.effective_tensor)
    for (const std::vector<double> &row : rows)
      text += line_of_numbers(&row == rows.data() ? name + " tensor" : "", row);
  if (!report.formation_factor.empty())
    text += line_of_numbers("porosity", {report.porosity});
  for (std::size_t i = 0; i < report.formation_factor.size(); ++i)
  {
    const auto &[conditions, factors] = report.formation_factor[i];
    text += line_of_numbers(conditions + " formation factor", factors) +
            line_of_numbers(conditions + " tortuosity", report.tortuosity[i].second);
  }
  return text + line("effective coefficient", "%.8g", report.effective_coefficient);
}

std::string timing_table(const std::vector<RunRecord> &runs)
{
  using Seconds = RunReport::Seconds;
  const auto sum = [&](double Seconds::*phase)
  {
    double seconds = 0;
    for (const RunRecord &run : runs)
      seconds += run.report.seconds.*phase;
    return seconds;
  };
  constexpr std::array<std::pair<const char *, double Seconds::*>, 6> phases{
      {{"mesh", &Seconds::mesh},
       {"assembly", &Seconds::assembly},
       {"setup", &Seconds::setup},
       {"solve", &Seconds::solve},
       {"output", &Seconds::output},
       {"total", &Seconds::total}}};

  const double total = std::max(sum(&Seconds::total), 1e-9);
  std::string text = "Phase         seconds  share\n";
  for (const auto &[name, phase] : phases)
    text += "  " + padded(name, 9) + formatted("%10.3f", sum(phase)) +
            formatted("%6.0f%%\n", 100 * sum(phase) / total);
  double memory = 0;
  for (const RunRecord &run : runs)
    memory = std::max(memory, run.report.peak_memory_mb);
  return text + formatted("Peak memory: %.0f MB\n", memory);
}
} // namespace tessera
