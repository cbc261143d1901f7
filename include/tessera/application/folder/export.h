#pragma once

#include "tessera/application/folder/hints.h"
#include "tessera/output/exported_files.h"
#include "tessera/solver/load.h"
#include "tessera/substructuring/interface.h"

namespace tessera
{
/// Collective. The files of `Output/Export subdomains`, but for FolderLayout::settings(). The
/// unknowns have the numbers of Interface::full_range().
ExportedFiles export_folder(const System &system, const Load &load,
                            const substructuring::Interface &interface, const Unknowns &solution,
                            FolderHints hints);
} // namespace tessera
