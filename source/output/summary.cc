#include "tessera/output/summary.h"

#include "tessera/output/version.h"
#include "tessera/support/text.h"

#include <nlohmann/json.hpp>

#include <fstream>

namespace tessera
{
namespace
{
using Json = nlohmann::ordered_json;

/// Changes when a key is removed or changes its meaning.
constexpr int format = 1;

void add_spectrum(Json &json, const std::string &prefix, const std::optional<Spectrum> &spectrum)
{
  if (!spectrum)
    return;
  json[prefix + "lambda_min"] = spectrum->lambda_min;
  json[prefix + "lambda_max"] = spectrum->lambda_max;
  json[prefix + "condition_number"] = condition_number(*spectrum);
}

void add_if_present(Json &json, const char *key, const std::optional<double> &value)
{
  if (value)
    json[key] = *value;
}

template <typename T>
Json object_of(const std::vector<std::pair<std::string, T>> &pairs)
{
  Json json = Json::object();
  for (const auto &[name, value] : pairs)
    json[to_utf8(name)] = value;
  return json;
}

void add_flows(Json &json, const RunReport &report)
{
  for (const WellReport &well : report.wells)
    json["wells"][to_utf8(well.name)] = {{"rate", well.rate}, {"head", well.head}};
  if (!report.probes.empty())
    json["probes"] = object_of(report.probes);
  if (const std::optional<Budget> &budget = report.budget)
    json["budget"] = {{"boundary", budget->boundary}, {"sources", budget->sources},
                      {"wells", budget->wells},       {"reaction", budget->reaction},
                      {"storage", budget->storage},   {"imbalance", budget->imbalance}};
  for (const auto &[zone, flows] : report.zone_flux)
    json["zone_flux"][to_utf8(zone)] = object_of(flows);
  if (report.history)
    json.update(
        {{"time", report.time}, {"steps", report.history->size()}, {"setups", report.setups}});
}

Json to_json(const RunRecord &run)
{
  const RunReport &report = run.report;
  Json json = Json::object();
  for (const VariedEntry &entry : run.varied)
    json["varied"][entry.path] = to_utf8(entry.value);
  json["cycle"] = report.cycle;
  json["cells"] = report.cells;
  json["dofs"] = report.dofs;
  json["subdomains"] = report.subdomains;
  json["subdomain_width"] = report.subdomain_width;
  json["interface_dofs"] = report.interface_dofs;
  json["coarse_dofs"] = report.coarse_dofs;
  if (report.multipliers)
    json["multipliers"] = *report.multipliers;
  json["choices"] = object_of(report.choices);
  json["converged"] = report.converged;
  json["iterations"] = report.iterations;
  json["relative_residual"] = report.relative_residual;
  add_spectrum(json, "", report.spectrum);
  add_spectrum(json, "interface_", report.interface_spectrum);
  add_if_present(json, "l2_error", report.l2_error);
  add_if_present(json, "h1_error", report.h1_error);
  add_if_present(json, "error_estimate", report.error_estimate);
  add_if_present(json, "mass_imbalance", report.mass_imbalance);
  json["boundary_flux"] = object_of(report.boundary_flux);
  json["flux_digits"] = report.flux_digits;
  add_flows(json, report);
  add_if_present(json, "effective_coefficient", report.effective_coefficient);
  if (!report.effective_tensor.empty())
  {
    json["effective_tensor"] = object_of(report.effective_tensor);
    json["upscaling"] = object_of(report.upscaling);
  }
  if (!report.formation_factor.empty())
    json.update({{"porosity", report.porosity},
                 {"formation_factor", object_of(report.formation_factor)},
                 {"tortuosity", object_of(report.tortuosity)}});
  const RunReport::Seconds &seconds = report.seconds;
  json["seconds"] = {{"mesh", seconds.mesh},     {"assembly", seconds.assembly},
                     {"setup", seconds.setup},   {"solve", seconds.solve},
                     {"output", seconds.output}, {"total", seconds.total}};
  json["peak_memory_mb"] = report.peak_memory_mb;
  json["largest_rank_memory_mb"] = report.largest_rank_memory_mb;
  json["largest_rank_messages"] = report.largest_rank_messages;
  return json;
}
} // namespace

std::string summary_file(const std::vector<RunRecord> &runs, int n_ranks,
                         const std::vector<std::string> &files,
                         const std::optional<std::string> &failure)
{
  Json json{{"format", format}, {"version", version()}, {"ranks", n_ranks}};
  if (failure)
  {
    json["incomplete"] = true;
    json["failure"] = to_utf8(*failure);
  }
  json["runs"] = Json::array();
  json["files"] = files;
  for (const RunRecord &run : runs)
    json["runs"].push_back(to_json(run));
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::vector<std::string> files_of_summary(const std::filesystem::path &summary)
{
  try
  {
    std::ifstream stream(summary);
    const Json json = Json::parse(stream);
    if (json.at("format") == format && json.contains("runs"))
      return json.at("files");
  }
  catch (const std::exception &)
  {
    // There is no summary, or it is somebody else's: either way it lists no files of ours.
  }
  return {};
}
} // namespace tessera
