#include "tessera/output/settings.h"

#include "tessera/support/errors.h"
#include "tessera/support/parameters.h"

namespace tessera
{
using namespace syntax;

void OutputSettings::declare_parameters(dealii::ParameterHandler &prm)
{
  prm.enter_subsection("Output");
  const auto directory_name = converted<std::string>(
      text(""), "a path, relative to the working directory",
      [](const std::string &path)
      { return unquoted(path).empty() ? std::nullopt : std::make_optional(unquoted(path)); },
      [](const std::string &path) { return path; });
  add_parameter(prm, "Directory", directory, directory_name,
                "Results go straight into it, and replace those of an earlier run.");
  add_parameter(prm, "Format", write_vtu, choice<bool>({{"vtu", true}, {"none", false}}),
                "Whether the solution is written for ParaView.");
  add_parameter(
      prm, "Interface fields", interface_fields, boolean(),
      "Adds the interface classes and their numbers of primal constraints to the ParaView files, "
      "and writes the eigenvalues of the adaptive eigenproblems to faces.csv.");
  add_parameter(prm, "Coarse basis functions", coarse_basis_functions,
                list_of(whole_number(0), "whole numbers with commas between"),
                "The coarse unknowns, counted from 0, whose basis functions are added to the "
                "ParaView files.");
  add_parameter(prm, "Residual history", residual_history, boolean(),
                "Writes the residual of each iteration, with a plot.");
  add_parameter(prm, "Export system", export_system, boolean(),
                "Writes the matrix and the right-hand side in Matrix Market format.");
  add_parameter(prm, "Export subdomains", export_subdomains, boolean(),
                "Writes each subdomain's matrix and unknowns, the right-hand side and the "
                "solution, for other programs and for tessera solve.");
  add_parameter(
      prm, "Probes", probes,
      text("points of the form \"name: x, y\" or \"name: x, y, z\", with semicolons between"),
      "Points at which the solution is reported, in a run in time after each step.");
  prm.leave_subsection();
}

const char *OutputSettings::interface_entry() const
{
  if (interface_fields)
    return "Output/Interface fields";
  return coarse_basis_functions.empty() ? nullptr : "Output/Coarse basis functions";
}

const char *OutputSettings::export_entry() const
{
  if (export_system)
    return "Output/Export system";
  return export_subdomains ? "Output/Export subdomains" : nullptr;
}

void OutputSettings::check(bool has_interface) const
{
  if (const char *entry = interface_entry())
    require(has_interface && write_vtu,
            entry +
                std::string(
                    " needs Solver/Preconditioner = bddc or feti-dp, and Output/Format = vtu."));
}
} // namespace tessera
