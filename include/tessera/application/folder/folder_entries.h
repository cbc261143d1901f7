#pragma once

#include "tessera/application/parameters/set.h"

/// The entries of a run on a folder of subdomain matrices.
namespace tessera
{
/// The text of FolderLayout::settings(), for the export of a run with these entries.
std::string exported_settings(const ParameterSet &entries);

/// The entries of `tessera solve FOLDER`: those of an export's run, and then the @p overrides.
/// Throws InputError.
ParameterSet entries_of_folder(const std::string &folder,
                               const std::vector<std::string> &overrides);

/// Throws InputError if an entry would have no effect on the folder that @p entries name, or if the
/// results would take the folder's place.
void check_folder_entries(const ParameterSet &entries);
} // namespace tessera
