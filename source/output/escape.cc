#include "tessera/output/escape.h"

#include "tessera/support/text.h"

#include <boost/locale/utf.hpp>

#include <algorithm>
#include <array>
#include <cstdio>

namespace tessera
{
namespace
{
/// Whether LaTeX's default fonts have the character: most of Latin-1 and Latin Extended-A.
bool is_known_to_latex(char32_t c)
{
  constexpr std::u32string_view missing = U"«»ÐÞðþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲų";
  constexpr std::u32string_view others = U"ȘșȚț–—‘’“”…€";
  return c < 0x80 || (c >= 0xA0 && c < 0x17F && missing.find(c) == std::u32string_view::npos) ||
         others.find(c) != std::u32string_view::npos;
}

/// A formula for a Greek letter or a minus sign, and the code point of any other character.
std::string latex_stand_in(char32_t c)
{
  constexpr std::u32string_view symbols = U"αβγδεζηθικλμνξοπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩ−";
  static const std::vector<std::string> formulas =
      split(R"(\alpha \beta \gamma \delta \varepsilon \zeta \eta \theta \iota \kappa \lambda \mu )"
            R"(\nu \xi o \pi \rho \varsigma \sigma \tau \upsilon \varphi \chi \psi \omega )"
            R"(\Gamma \Delta \Theta \Lambda \Xi \Pi \Sigma \Upsilon \Phi \Psi \Omega -)",
            ' ');
  if (const std::size_t index = symbols.find(c); index != std::u32string_view::npos)
    return "$" + formulas[index] + "$";
  std::array<char, 16> buffer{};
  std::snprintf(buffer.data(), buffer.size(), "{[}U+%04X]", static_cast<unsigned>(c));
  return buffer.data();
}

/// @p text must be valid UTF-8.
std::string with_latex_stand_ins(const std::string &text)
{
  std::string result;
  for (auto next = text.begin(); next != text.end();)
  {
    const auto start = next;
    const char32_t c = boost::locale::utf::utf_traits<char>::decode(next, text.end());
    result += is_known_to_latex(c) ? std::string(start, next) : latex_stand_in(c);
  }
  return result;
}
} // namespace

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
  const std::string escaped = substituted(printable(text), {{'\\', "\\textbackslash{}"},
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
  return with_latex_stand_ins(escaped);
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
} // namespace tessera
