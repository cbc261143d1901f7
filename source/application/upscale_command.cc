#include "tessera/application/upscale_command.h"

#include "tessera/application/simulation.h"
#include "tessera/application/study_runner.h"
#include "tessera/physics/coefficients/image.h"
#include "tessera/support/errors.h"
#include "tessera/support/parallel/failure.h"
#include "tessera/support/text.h"

#include <fstream>
#include <iostream>

namespace tessera
{
namespace
{
std::string conditions_of(const std::string &letters)
{
  require(!letters.empty() && letters.find_first_not_of("flp") == std::string::npos,
          "The option -bc cannot be " + in_quotes(letters) +
              ". It takes any of the letters f (fixed), l (linear) and p (periodic).");
  std::vector<std::string> names;
  for (const Upscaling kind : {Upscaling::fixed, Upscaling::linear, Upscaling::periodic})
    if (letters.find(name_of(kind)[0]) != std::string::npos)
      names.push_back(name_of(kind));
  return join(names);
}

Index3 blocks_of(const std::string &text)
{
  const std::vector<std::string> parts = split(text, ',');
  Index3 blocks{};
  for (unsigned d = 0; d < 3; ++d)
  {
    const std::int64_t count = parts.size() == 3 ? parse_integer(parts[d]).value_or(0) : 0;
    require(count > 0 && count < 1e9,
            "The option -coarse cannot be " + in_quotes(text) +
                ". It takes three positive counts of blocks, such as 6,22,17.");
    blocks[d] = count;
  }
  return blocks;
}

/// The entries that hold unless an option sets them.
using Defaults = std::vector<std::pair<const char *, std::string>>;

Defaults entries_of_model(const std::string &file)
{
  return {{"Mesh/Source", "reservoir"},
          {"Mesh/File", file},
          {"Mesh/Minimum permeability", "1e-9"},
          {"Problem/Upscaling", "fixed"},
          {"Output/Format", "none"}};
}

/// Each voxel becomes a cell, and a cube of side 1. The model reads the image again, since these
/// values would otherwise take memory for the whole run.
Defaults entries_of_image(const std::string &file, const ParameterSet &given)
{
  CoefficientSettings layout;
  layout.file_cells = given.value(get_entry("Problem/Coefficient/File cells"));
  layout.file_layers = given.value(get_entry("Problem/Coefficient/File layers"));
  const auto [x, y, z] =
      read_field_file(resolve_input_path(file, {}), "tessera upscale", layout, 3).boxes(false);
  const std::string cells =
      std::to_string(x) + ", " + std::to_string(y) + (z > 1 ? ", " + std::to_string(z) : "");
  return {{"Dimension", z > 1 ? "3" : "2"},
          {"Mesh/Cells", cells},
          {"Mesh/Size", cells},
          {"Problem/Coefficient/Source", "file"},
          {"Problem/Coefficient/File", file},
          {"Discretization/Method", "two-point"},
          {"Problem/Upscaling", "fixed"},
          {"Output/Format", "none"}};
}

std::string row_of_numbers(const std::vector<double> &numbers)
{
  std::string text;
  for (const double number : numbers)
    text += formatted("%g ", number);
  return text + "\n";
}
} // namespace

UpscaleCommand::UpscaleCommand(const std::vector<std::string> &arguments)
{
  const auto set = [&](const char *path, const std::string &value, const std::string &place) {
    entries.set(get_entry(path), value, {place, {}});
  };
  const std::string usage =
      " Usage: tessera upscale [-bc flp] [-minPerm 1e-9] [-coarse X,Y,Z] [-output FILE] "
      "model.grdecl, or tessera upscale [-phases \"0: 0; 255: 1\"] [-cells X,Y,Z] scan.tif.";
  for (std::size_t i = 0; i < arguments.size(); ++i)
  {
    const std::string &option = arguments[i];
    if (option.rfind('-', 0) != 0)
    {
      require(file.empty(), "There can be only one model." + usage);
      file = option;
      continue;
    }
    require(++i < arguments.size(), "The option " + option + " needs a value." + usage);
    const std::string &value = arguments[i];
    if (option == "-bc")
      set("Problem/Upscaling", conditions_of(value), option);
    else if (option == "-minPerm")
      set("Mesh/Minimum permeability", value, option);
    else if (option == "-coarse")
      blocks = blocks_of(value);
    else if (option == "-phases")
      set("Problem/Coefficient/Phases", value, option);
    else if (option == "-cells")
      set("Problem/Coefficient/File cells", value, option);
    else if (option == "-output")
      output = value;
    else if (option == "-linsolver_tolerance")
      set("Solver/Tolerance", value, option);
    else if (option == "-linsolver_max_iterations")
      set("Solver/Maximum iterations", value == "0" ? "1000000" : value, option);
    else if (option == "--set")
      entries.override(value);
    else if (option.rfind("-linsolver_", 0) == 0)
      entries.notes.push_back(option + " concerns OPM's own solvers, and has no effect.");
    else
      throw InputError(
          "There is no option " + in_quotes(option) + "." +
          did_you_mean(option, {"-bc", "-minPerm", "-coarse", "-phases", "-cells", "-output"}) +
          usage);
  }
  require(!file.empty(), "No model is given." + usage);
  const auto is_given = [&](const char *path)
  { return entries.origin(get_entry(path)) != nullptr; };
  is_image = is_image_name(file) || is_given("Problem/Coefficient/Phases") ||
             is_given("Problem/Coefficient/File cells");
  require(!blocks || !is_image,
          "The option -coarse works on a reservoir model, and not on an image.");
  for (const auto &[path, value] :
       is_image ? entries_of_image(file, entries) : entries_of_model(file))
    if (!is_given(path))
      set(path, value, "tessera upscale");

  const Parameters parameters = entries.parameters();
  require(!parameters.output.write_vtu && parameters.output.export_entry() == nullptr &&
              parameters.solver.spectrum != SolverSettings::Eigenvalues::full &&
              !parameters.problem.upscaling.empty(),
          "tessera upscale writes only tensors. For other results, run a .prm file.");
  require(!blocks || parameters.problem.upscaling == std::vector{Upscaling::fixed},
          "The option -coarse works with fixed conditions alone, since PERMX, PERMY and PERMZ "
          "cannot hold the full tensors of the others. Leave out -bc.");
  require(!blocks ||
              (parameters.decomposition.subdomains.empty() && !parameters.decomposition.partition),
          "The option -coarse makes its own subdomains. Leave out the entries of Decomposition.");
  if (std::error_code error; !output.empty())
  {
    require(!std::filesystem::equivalent(output, file, error),
            "The option -output names the model itself.");
    const auto folder = std::filesystem::absolute(output).parent_path();
    require(std::filesystem::is_directory(folder, error) &&
                !std::filesystem::is_directory(output, error),
            "The option -output must name a file in a folder that exists, which " +
                in_quotes(output) + " does not.");
  }
}

std::string UpscaleCommand::table(const RunReport &report) const
{
  std::string text = std::string(79, '#') + "\n# Results from upscaling permeability.\n#\n" +
                     (is_image ? "# Image file: " : "# Eclipse file: ") + file + "\n";
  if (!is_image || !report.formation_factor.empty())
    text += "# Porosity : " + to_text(report.porosity, 6) + "\n";
  text += "#\n# Options used:\n";
  if (!is_image)
    text += "#                 minPerm: " + entries.value(get_entry("Mesh/Minimum permeability")) +
            "\n";
  for (const auto &[name, value] : report.upscaling)
    text += "#" + std::string(24 - name.size(), ' ') + name + ": " + value + "\n";
  text += "#\n# Computation time: " + to_text(report.seconds.total, 3) + " s\n";
  for (std::size_t i = 0; i < report.effective_tensor.size(); ++i)
  {
    const auto &[name, rows] = report.effective_tensor[i];
    text += "# Upscaled permeability for " + name + " boundary conditions:\n";
    for (const std::vector<double> &row : rows)
      text += row_of_numbers(row);
    if (!report.formation_factor.empty())
      text += "# Formation factor : " + row_of_numbers(report.formation_factor[i].second) +
              "# Tortuosity : " + row_of_numbers(report.tortuosity[i].second);
  }
  return text;
}

void UpscaleCommand::run(MPI_Comm communicator, std::ostream &out) const
{
  const bool is_first = parallel::this_rank(communicator) == 0;
  std::ostream log(is_first ? std::cerr.rdbuf() : nullptr);
  for (const std::string &note : entries.notes)
    log << "Note: " << note << std::endl;
  RunRecord record;
  Parameters parameters = entries.parameters();
  parameters.problem.coarse_blocks = blocks;
  std::string model;
  Simulation(parameters, communicator, log)
      .run({{},
            [&](const std::string & /*name*/, const std::string &part) { model = part; },
            [&](const RunReport &report) { record.report = report; }});
  require_convergence({record});
  const auto write = [&]
  {
    const std::string text = blocks ? model : table(record.report);
    if (is_first && (!blocks || output.empty()) && !(out << text << std::flush))
      throw std::runtime_error("The standard output cannot be written.");
    if (is_first && !output.empty() && !(std::ofstream(output) << text << std::flush))
      throw std::runtime_error("The file " + in_quotes(output) + " cannot be written.");
  };
  parallel::collectively(communicator, write);
}
} // namespace tessera
