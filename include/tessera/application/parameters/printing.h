#pragma once

#include "tessera/application/parameters/set.h"

#include <string>

namespace tessera
{
/// Every entry with its value in @p set, as a valid .prm file.
std::string parameter_file_text(const ParameterSet &set, bool with_explanations);

/// The page docs/parameters.md.
std::string parameter_reference();
} // namespace tessera
