#pragma once

#include "tessera/application/parameters/set.h"

#include <string>

namespace tessera
{
/// The @p entries with their values in @p set, as a valid .prm file.
std::string parameter_file_text(const ParameterSet &set, bool with_explanations,
                                const std::vector<Entry> &entries = all_entries());

/// The page docs/parameters.md.
std::string parameter_reference();
} // namespace tessera
