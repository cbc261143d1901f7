#pragma once

#include <boost/property_tree/ptree.hpp>

#include <string>

namespace tessera
{
/// A JSON or XML document, as ParameterHandler holds its entries.
using Tree = boost::property_tree::ptree;

/// Each throws InputError, with @p path and the line. The tree of XML is that inside its root.
Tree parse_json(const std::string &text, const std::string &path);
Tree parse_xml(const std::string &text, const std::string &path);

/// Undoes ParameterHandler's spelling of names, such as Source_20term.
std::string demangled(const std::string &name);
} // namespace tessera
