#include "tessera/application/upscale_command.h"

#include "tessera/application/simulation.h"
#include "tessera/application/study_runner.h"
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
} // namespace

UpscaleCommand::UpscaleCommand(const std::vector<std::string> &arguments)
{
  const auto set = [&](const char *path, const std::string &value, const std::string &place) {
    entries.set(get_entry(path), value, {place, {}});
  };
  const std::string place = "tessera upscale";
  set("Mesh/Source", "reservoir", place);
  set("Mesh/Minimum permeability", "1e-9", place);
  set("Problem/Upscaling", "fixed", place);
  set("Output/Format", "none", place);

  const std::string usage =
      " Usage: tessera upscale [-bc flp] [-minPerm 1e-9] [-output FILE] model.grdecl.";
  for (std::size_t i = 0; i < arguments.size(); ++i)
  {
    const std::string &option = arguments[i];
    if (option.rfind('-', 0) != 0)
    {
      require(file.empty(), "There can be only one model." + usage);
      set("Mesh/File", file = option, place);
      continue;
    }
    require(++i < arguments.size(), "The option " + option + " needs a value." + usage);
    const std::string &value = arguments[i];
    if (option == "-bc")
      set("Problem/Upscaling", conditions_of(value), option);
    else if (option == "-minPerm")
      set("Mesh/Minimum permeability", value, option);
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
      throw InputError("There is no option " + in_quotes(option) + "." +
                       did_you_mean(option, {"-bc", "-minPerm", "-output"}) + usage);
  }
  require(!file.empty(), "No model is given." + usage);
  const Parameters parameters = entries.parameters();
  require(!parameters.output.write_vtu && !parameters.output.export_system &&
              !parameters.problem.upscaling.empty(),
          "tessera upscale writes only tensors. For other results, run a .prm file.");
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
  const std::string &minimum = entries.value(get_entry("Mesh/Minimum permeability"));
  std::string text = std::string(79, '#') + "\n# Results from upscaling permeability.\n#\n" +
                     "# Eclipse file: " + file + "\n# Porosity : " + to_text(report.porosity, 6) +
                     "\n#\n# Options used:\n#                 minPerm: " + minimum + "\n";
  for (const auto &[name, value] : report.upscaling)
    text += "#" + std::string(24 - name.size(), ' ') + name + ": " + value + "\n";
  text += "#\n# Computation time: " + to_text(report.seconds.total, 3) + " s\n";
  for (const auto &[name, rows] : report.effective_tensor)
  {
    text += "# Upscaled permeability for " + name + " boundary conditions:\n";
    for (const std::vector<double> &row : rows)
      text += formatted("%g ", row[0]) + formatted("%g ", row[1]) + formatted("%g \n", row[2]);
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
  Simulation(entries.parameters(), communicator, log).run({{}, {}, [&](const RunReport &report) {
                                                             record.report = report;
                                                           }});
  require_convergence({record});
  const auto write = [&]
  {
    const std::string text = table(record.report);
    if (is_first && !(out << text << std::flush))
      throw std::runtime_error("The standard output cannot be written.");
    if (is_first && !output.empty() && !(std::ofstream(output) << text << std::flush))
      throw std::runtime_error("The file " + in_quotes(output) + " cannot be written.");
  };
  parallel::collectively(communicator, write);
}
} // namespace tessera
