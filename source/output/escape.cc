#include "output/escape.h"

#include "base/text.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdio>

namespace tessera
{
std::string substituted(const std::string &text, const std::map<char, std::string> &replacements)
{
  std::string result;
  for (const char c : text)
    if (const auto replacement = replacements.find(c); replacement != replacements.end())
      result += replacement->second;
    else
      result += c;
  return result;
}

std::string printable(const std::string &text)
{
  std::string result = to_utf8(text);
  std::replace_if(
      result.begin(), result.end(), [](unsigned char c) { return c < 0x20 || c == 0x7F; }, ' ');
  return result;
}

std::size_t n_characters(const std::string &text)
{
  return std::count_if(text.begin(), text.end(),
                       [](unsigned char c) { return (c & 0xC0) != 0x80; });
}

std::string xml_text(const std::string &text)
{
  return substituted(printable(text),
                     {{'&', "&amp;"}, {'<', "&lt;"}, {'>', "&gt;"}, {'"', "&quot;"}});
}

std::string latex_text(const std::string &text)
{
  // The braces keep [ and * from being read as options of the line break before them.
  return substituted(printable(text), {{'\\', "\\textbackslash{}"},
                                       {'{', "\\{"},
                                       {'}', "\\}"},
                                       {'$', "\\$"},
                                       {'&', "\\&"},
                                       {'#', "\\#"},
                                       {'%', "\\%"},
                                       {'_', "\\_"},
                                       {'^', "\\textasciicircum{}"},
                                       {'~', "\\textasciitilde{}"},
                                       {'<', "\\textless{}"},
                                       {'>', "\\textgreater{}"},
                                       {'|', "\\textbar{}"},
                                       {'[', "{[}"},
                                       {'*', "{*}"}});
}

std::string csv_field(const std::string &text)
{
  std::string field = printable(text);
  const std::string start = trim(field).substr(0, 1);
  if (start.find_first_of("=+-@") == 0 && !parse_double(field))
    field.insert(0, "'");
  if (field.find_first_of(",;\"") == std::string::npos)
    return field;
  return '"' + substituted(field, {{'"', "\"\""}}) + '"';
}

std::string formatted(const char *format, double value)
{
  std::array<char, 400> buffer{};
  std::snprintf(buffer.data(), buffer.size(), format, value);
  return buffer.data();
}

std::string exact_text(double value)
{
  std::array<char, 32> buffer{};
  return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value).ptr};
}

std::string counted(std::uint64_t n, const std::string &noun)
{
  return std::to_string(n) + " " + noun + (n == 1 ? "" : "s");
}
} // namespace tessera
