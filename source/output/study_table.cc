#include "tessera/output/study_table.h"

#include "tessera/output/escape.h"
#include "tessera/output/physical_results.h"
#include "tessera/support/text.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

namespace tessera
{
namespace
{
using Value = std::optional<double>;
using Rows = std::vector<std::vector<std::string>>;

struct Column
{
  std::string key;
  /// Empty for a column that only the CSV file has.
  std::string heading, latex_heading;
  const char *format;
  std::function<Value(const RunReport &)> value;
};

/// The order in h of an error, from each run and the one before it in its sequence.
std::function<Value(const RunReport &)> orders(const std::vector<RunRecord> &runs,
                                               Value RunReport::*error)
{
  std::map<const RunReport *, double> order;
  for (const Sequence &sequence : sequences(runs, n_unknowns))
    for (std::size_t i = 1; i < sequence.runs.size(); ++i)
    {
      const RunReport &coarse = sequence.runs[i - 1]->report, &fine = sequence.runs[i]->report;
      const unsigned dimension = sequence.runs[i]->dimension;
      if (coarse.*error > 0 && fine.*error > 0 && coarse.converged && fine.converged &&
          coarse.cells != fine.cells && dimension == sequence.runs[i - 1]->dimension)
        order[&fine] =
            dimension * std::log(*(coarse.*error) / *(fine.*error)) /
            std::log(static_cast<double>(fine.cells) / static_cast<double>(coarse.cells));
    }
  return [order](const RunReport &report)
  { return order.count(&report) > 0 ? Value(order.at(&report)) : std::nullopt; };
}

template <typename Get>
auto of_spectrum(std::optional<Spectrum> RunReport::*spectrum, Get get)
{
  return [=](const RunReport &report)
  { return report.*spectrum ? Value(std::invoke(get, *(report.*spectrum))) : std::nullopt; };
}

/// A folder of matrices has no mesh.
template <typename Member>
auto of_mesh(Member member)
{
  return [=](const RunReport &report)
  { return report.cells > 0 ? Value(report.*member) : std::nullopt; };
}

std::vector<Column> columns(const std::vector<RunRecord> &runs)
{
  using Report = const RunReport &;
  constexpr auto spectrum = &RunReport::spectrum, interface = &RunReport::interface_spectrum;
  const bool adaptive = has_cycles(runs);
  std::vector<Column> all{
      {"cycle", "cycle", "cycle", "%.0f",
       [=](Report r) { return adaptive ? Value(r.cycle) : std::nullopt; }},
      {"cells", "", "", "%.0f", of_mesh(&RunReport::cells)},
      {"dofs", "unknowns", "unknowns", "%.0f", &RunReport::dofs},
      {"subdomains", "subdomains", "subdomains", "%.0f", &RunReport::subdomains},
      {"subdomain_width", "H/h", "$H/h$", "%.3g", of_mesh(&RunReport::subdomain_width)},
      {"interface_dofs", "", "", "%.0f", &RunReport::interface_dofs},
      {"coarse_dofs", "coarse", "coarse", "%.0f",
       [](Report r)
       { return r.coarse_dofs.empty() ? std::nullopt : Value(r.coarse_dofs.front()); }},
      {"converged", "", "", "%.0f", &RunReport::converged},
      {"iterations", "iterations", "iterations", "%.0f", &RunReport::iterations},
      {"relative_residual", "", "", "%.2e", &RunReport::relative_residual},
      {"lambda_min", "lambda min", "$\\lambda_{\\min}$", "%#.5g",
       of_spectrum(spectrum, &Spectrum::lambda_min)},
      {"lambda_max", "", "", "%#.5g", of_spectrum(spectrum, &Spectrum::lambda_max)},
      {"condition_number", "condition", "$\\kappa$", "%#.5g",
       of_spectrum(spectrum, condition_number)},
      {"interface_lambda_min", "", "", "%#.5g", of_spectrum(interface, &Spectrum::lambda_min)},
      {"interface_lambda_max", "", "", "%#.5g", of_spectrum(interface, &Spectrum::lambda_max)},
      {"interface_condition_number", "on interface", "$\\kappa_\\Gamma$", "%#.5g",
       of_spectrum(interface, condition_number)},
      {"l2_error", "L2 error", "$L^2$ error", "%.3e", &RunReport::l2_error},
      {"l2_order", "order", "order", "%.2f", orders(runs, &RunReport::l2_error)},
      {"h1_error", "H1 error", "$H^1$ error", "%.3e", &RunReport::h1_error},
      {"h1_order", "order", "order", "%.2f", orders(runs, &RunReport::h1_error)},
      {"error_estimate", "estimate", "estimate", "%.3e", &RunReport::error_estimate},
      {"effective_coefficient", "effective", "$\\rho_{\\mathrm{eff}}$", "%.8g",
       &RunReport::effective_coefficient},
      {"setup_seconds", "", "", "%.2f", [](Report r) { return r.seconds.setup; }},
      {"solve_seconds", "", "", "%.2f", [](Report r) { return r.seconds.solve; }},
      {"total_seconds", "seconds", "seconds", "%.2f", [](Report r) { return r.seconds.total; }}};
  // These come last, so that the other columns keep their places whatever the boundaries are.
  std::size_t n_shown = 0;
  for (const PhysicalResult &flux : boundary_fluxes(runs))
  {
    const bool is_shown = flux.is_notable && n_shown++ < most_shown_fluxes;
    const std::string heading = is_shown ? "out " + flux.name : "";
    all.push_back({flux.key, printable(heading), latex_text(heading), "%.7g", flux.value});
  }
  for (const PhysicalResult &entry : effective_values(runs))
    if (const std::string heading = entry.is_notable ? entry.name : "";
        entry.key != "effective_coefficient")
      all.push_back({entry.key, heading, heading, "%.6g", entry.value});
  n_shown = 0;
  for (const PhysicalResult &reading : readings(runs))
  {
    const std::string heading = n_shown++ < most_shown_fluxes ? reading.name : "";
    all.push_back({reading.key, printable(heading), latex_text(heading), "%.7g", reading.value});
  }
  all.push_back({"steps", "steps", "steps", "%.0f",
                 [](Report r) { return r.history ? Value(r.history->size()) : std::nullopt; }});
  const auto is_empty = [&](const Column &column)
  {
    return std::none_of(runs.begin(), runs.end(),
                        [&](const RunRecord &run) { return column.value(run.report).has_value(); });
  };
  all.erase(std::remove_if(all.begin(), all.end(), is_empty), all.end());
  return all;
}

/// An entry's name, with its subsection if another varied entry has the same name.
std::string short_name(const VariedEntry &entry, const std::vector<VariedEntry> &varied)
{
  const auto name = [](const VariedEntry &e) { return e.path.substr(e.path.rfind('/') + 1); };
  const auto n =
      std::count_if(varied.begin(), varied.end(),
                    [&](const VariedEntry &other) { return name(other) == name(entry); });
  return n > 1 ? entry.path : name(entry);
}

/// The headings and rows for people to read. Iterations that did not converge are marked with >.
Rows readable_rows(const std::vector<RunRecord> &runs, std::string Column::*heading,
                   std::string (*escape)(const std::string &))
{
  Rows rows(runs.size() + 1);
  for (const VariedEntry &entry : runs.front().varied)
    rows[0].push_back(escape(short_name(entry, runs.front().varied)));
  for (std::size_t r = 0; r < runs.size(); ++r)
    for (const VariedEntry &entry : runs[r].varied)
      rows[r + 1].push_back(escape(entry.value));
  for (const Column &column : columns(runs))
  {
    if (column.heading.empty())
      continue;
    rows[0].push_back(column.*heading);
    for (std::size_t r = 0; r < runs.size(); ++r)
    {
      const Value value = column.value(runs[r].report);
      const std::string mark = column.key == "iterations" && !runs[r].report.converged ? ">" : "";
      rows[r + 1].push_back(value ? escape(mark + formatted(column.format, *value)) : "-");
    }
  }
  return rows;
}
} // namespace

bool needs_table(const std::vector<RunRecord> &runs)
{
  return runs.size() > 1 || (!runs.empty() && !runs.front().varied.empty());
}

std::string terminal_table(const std::vector<RunRecord> &runs)
{
  const Rows rows = readable_rows(runs, &Column::heading, printable);
  std::vector<std::size_t> widths(rows[0].size());
  for (const auto &row : rows)
    for (std::size_t c = 0; c < row.size(); ++c)
      widths[c] = std::max(widths[c], n_characters(row[c]));
  std::string text;
  for (auto row : rows)
  {
    for (std::size_t c = 0; c < row.size(); ++c)
      row[c].insert(0, widths[c] - n_characters(row[c]), ' ');
    text += join(row, "  ") + "\n";
  }
  return text;
}

std::string latex_table(const std::vector<RunRecord> &runs)
{
  const Rows rows = readable_rows(runs, &Column::latex_heading, latex_text);
  const std::size_t n_varied = runs.front().varied.size();
  std::string text = "\\begin{tabular}{" + std::string(n_varied, 'l') +
                     std::string(rows[0].size() - n_varied, 'r') + "}\n\\hline\n";
  for (const auto &row : rows)
    text += join(row, " & ") + " \\\\\n" + (&row == &rows.front() ? "\\hline\n" : "");
  return text + "\\hline\n\\end{tabular}\n";
}

std::string csv_table(const std::vector<RunRecord> &runs)
{
  const std::vector<Column> numbers = columns(runs);
  std::vector<std::string> fields;
  for (const VariedEntry &entry : runs.front().varied)
    fields.push_back(csv_field(entry.path));
  for (const Column &column : numbers)
    fields.push_back(csv_field(column.key));
  std::string text = join(fields, ",") + "\n";
  for (const RunRecord &run : runs)
  {
    fields.clear();
    for (const VariedEntry &entry : run.varied)
      fields.push_back(csv_field(entry.value));
    for (const Column &column : numbers)
      if (const Value value = column.value(run.report); !value)
        fields.emplace_back();
      else
        fields.push_back(*value == std::floor(*value) ? formatted("%.0f", *value + 0.0)
                                                      : exact_text(*value));
    text += join(fields, ",") + "\n";
  }
  return text;
}
} // namespace tessera
