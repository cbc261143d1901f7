#pragma once

#include "tessera/application/parameters/set.h"

#include <string>
#include <vector>

namespace tessera
{
/// Reads JSON, XML, or deal.II's .prm syntax: `set`, `subsection`, `end`, `include`, comments after
/// #, and lines continued by a backslash. Names may have any letter case. @p path names the text in
/// messages, and input files are relative to its folder. Throws InputError.
///
/// ParameterHandler::parse_input() would need the exact spelling, suggest nothing, and forget where
/// each value came from, which later errors name.
ParameterSet parse_parameter_text(const std::string &text, const std::string &path);

/// The same for a file in any common encoding.
ParameterSet read_parameter_file(const std::string &path);

/// The Parameters of .prm text with overrides of the form "Path/Entry=value". Input files are
/// relative to the working directory. Throws InputError.
Parameters parse_parameters(const std::string &text,
                            const std::vector<std::string> &overrides = {});
} // namespace tessera
