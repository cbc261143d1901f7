#include "tessera/application/parameters/tree.h"

#include "tessera/support/errors.h"
#include "tessera/support/text.h"

#include <boost/property_tree/json_parser.hpp>
#include <boost/property_tree/xml_parser.hpp>

#include <algorithm>
#include <sstream>

namespace tessera
{
namespace
{
namespace ptree = boost::property_tree;

template <typename Parser>
Tree parse(const std::string &text, const std::string &path, const char *format, Parser parser)
{
  // The parsers recurse. A file with all entries and their explanations has under 1000 brackets.
  constexpr std::ptrdiff_t most_brackets = 5000;
  require(std::count_if(text.begin(), text.end(),
                        [](char c) { return c == '<' || c == '{' || c == '['; }) <= most_brackets,
          path + " holds far more than parameters. Is it the right file?");
  Tree tree;
  std::istringstream stream(text);
  try
  {
    parser(stream, tree);
  }
  catch (const ptree::file_parser_error &error)
  {
    throw InputError(path + ", line " + std::to_string(error.line()) + ": This is not valid " +
                     format + ": " + error.message() + ".");
  }
  return tree;
}
} // namespace

Tree parse_json(const std::string &text, const std::string &path)
{
  return parse(text, path, "JSON",
               [](std::istream &in, Tree &tree) { ptree::read_json(in, tree); });
}

Tree parse_xml(const std::string &text, const std::string &path)
{
  const Tree tree = parse(text, path, "XML",
                          [](std::istream &in, Tree &tree)
                          { ptree::read_xml(in, tree, ptree::xml_parser::no_comments); });
  require(tree.size() == 1 && to_lower(tree.front().first) == "parameterhandler",
          path + ": The entries must stand between <ParameterHandler> and </ParameterHandler>.");
  return tree.front().second;
}

std::string demangled(const std::string &name)
{
  std::string result = name;
  for (std::size_t at = 0; (at = result.find("_20", at)) != std::string::npos;)
    result.replace(at, 3, " ");
  return result;
}
} // namespace tessera
