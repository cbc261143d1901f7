#include "tessera/application/folder/folder_entries.h"

#include "tessera/application/folder/layout.h"
#include "tessera/application/parameters/file.h"
#include "tessera/application/parameters/printing.h"
#include "tessera/output/summary.h"
#include "tessera/support/errors.h"

namespace tessera
{
namespace
{
bool concerns_solver(const Entry &entry)
{
  return entry.path == "Dimension" || entry.path.rfind("Solver/", 0) == 0;
}

/// Whether the folder is a result of the earlier run in Output/Directory, which a run removes.
bool would_replace_folder(const ParameterSet &entries)
{
  const Parameters parameters = entries.parameters();
  const std::filesystem::path directory = parameters.output.directory;
  const std::vector<std::string> files = files_of_summary(directory / "summary.json");
  std::error_code error;
  return std::any_of(
      files.begin(), files.end(),
      [&, subdomains = FolderLayout(parameters.folder).subdomains](const std::string &name)
      {
        return name.find('/') != std::string::npos &&
               std::filesystem::equivalent((directory / name).parent_path(), subdomains, error);
      });
}
} // namespace

std::string exported_settings(const ParameterSet &entries)
{
  std::vector<Entry> kept;
  std::copy_if(all_entries().begin(), all_entries().end(), std::back_inserter(kept),
               [](const Entry &entry)
               {
                 return concerns_solver(entry) && entry.path != "Solver/Threads" &&
                        entry.path != "Solver/Spectrum";
               });
  return "# The settings of the run that wrote this folder. tessera solve starts from them.\n\n" +
         parameter_file_text(entries, false, kept);
}

ParameterSet entries_of_folder(const std::string &folder, const std::vector<std::string> &overrides)
{
  const std::string settings = FolderLayout(resolve_input_path(folder, {})).settings();
  const Origin command{"tessera solve", {}};
  ParameterSet entries =
      std::filesystem::exists(settings) ? read_parameter_file(settings) : ParameterSet("");
  // A message about a matrix must not name solver.prm as its cause.
  entries.name = command.place;
  entries.set(get_entry("Folder"), folder, command);
  for (const std::string &assignment : overrides)
    entries.override(assignment);
  if (const Entry &directory = get_entry("Output/Directory");
      entries.origin(directory) == nullptr && would_replace_folder(entries))
    entries.set(directory, directory.default_value + "/solved", command);
  return entries;
}

void check_folder_entries(const ParameterSet &entries)
{
  const std::vector<std::string> others{"Folder", "Study/Vary", "Output/Directory", "Output/Format",
                                        "Output/Residual history"};
  for (const Entry &entry : all_entries())
    require(concerns_solver(entry) || std::count(others.begin(), others.end(), entry.path) > 0 ||
                entries.value(entry) == entry.default_value,
            entry.path + " does not apply to a folder of matrices. Leave it out.");
  require(!would_replace_folder(entries),
          "Output/Directory holds the run that exported these matrices, and the results would "
          "replace them. Choose another directory.");
}
} // namespace tessera
