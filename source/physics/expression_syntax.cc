#include "tessera/physics/expression_syntax.h"

#include "tessera/support/errors.h"
#include "tessera/support/text.h"

#include <algorithm>
#include <array>
#include <tuple>

namespace tessera
{
namespace
{
bool is_continuation_byte(char c)
{
  return (c & 0xC0) == 0x80;
}

std::string advice_on_character(char c)
{
  if (c == '%')
    return "Write a remainder as mod(a, b).";
  if (c == ';')
    return "A semicolon does not belong here: this is a single expression.";
  if (c == '[' || c == ']' || c == '{' || c == '}')
    return "Use round parentheses.";
  return "This character has no meaning in an expression.";
}
} // namespace

ExpressionSyntax::ExpressionSyntax(const std::string &text, std::string entry)
    : typed(trim(text)), entry(std::move(entry))
{
  if (typed.empty())
    throw InputError(this->entry + " has no value. Give a number or an expression.");
  std::replace_if(
      typed.begin(), typed.end(), [](unsigned char c) { return c < ' '; }, ' ');
  translate();
  check_structure();
}

std::string ExpressionSyntax::subject() const
{
  return entry + " = " + in_quotes(typed);
}

void ExpressionSyntax::translate()
{
  // The last four are a no-break space, a minus sign, a multiplication sign and the letter pi.
  constexpr std::array<std::pair<std::string_view, std::string_view>, 9> spellings{
      {{"&&", "&&"},
       {"||", "||"},
       {"&", "&&"},
       {"|", "||"},
       {"**", "^"},
       {"\xC2\xA0", " "},
       {"\xE2\x88\x92", "-"},
       {"\xC3\x97", "*"},
       {"\xCF\x80", "pi"}}};
  const std::string lower = to_lower(typed);
  for (std::size_t i = 0; i < lower.size();)
  {
    std::string_view from = std::string_view(lower).substr(i, 1), to = from;
    for (const auto &spelling : spellings)
      if (lower.compare(i, spelling.first.size(), spelling.first) == 0)
      {
        std::tie(from, to) = spelling;
        break;
      }
    // muparser allows no space between a function and its arguments.
    if (to == "(")
      translated.resize(translated.find_last_not_of(' ') + 1);
    translated += to;
    origins.resize(translated.size() - to.size());
    origins.resize(translated.size(), i);
    i += from.size();
  }
}

void ExpressionSyntax::check_structure() const
{
  constexpr std::string_view allowed = "abcdefghijklmnopqrstuvwxyz0123456789_ .+-*/^<>=!&|?:,()";
  struct Level
  {
    std::size_t start;
    bool has_comparison;
  };
  std::vector<Level> levels{{0, false}};
  for (std::size_t i = 0; i < translated.size(); ++i)
  {
    const char c = translated[i];
    const bool equals_follows = translated[i + 1] == '=';
    if (allowed.find(c) == std::string_view::npos)
      fail(i, advice_on_character(c));
    if (c == ',' && levels.size() == 1)
      fail(i, "A comma only separates the arguments of a function. Write decimals with a point, "
              "and separate the items of a list with semicolons.");
    if (c == '=' && !equals_follows)
      fail(i, "An expression cannot assign. Compare with ==, <= or >=.");
    if (c == ')' && levels.size() == 1)
      fail(i, "This parenthesis was never opened.");

    if (c == '(')
      levels.push_back({i, false});
    else if (c == ')')
      levels.pop_back();
    else if (std::string_view("&|?:,").find(c) != std::string_view::npos)
      levels.back().has_comparison = false;
    else if (std::string_view("<>=!").find(c) != std::string_view::npos)
    {
      if (levels.back().has_comparison)
        fail(i, "Comparisons cannot be chained. Write a < x && x < b, or put each in parentheses.");
      levels.back().has_comparison = true;
      i += equals_follows ? 1 : 0;
    }
  }
  if (levels.size() > 1)
    fail(levels.back().start, "This parenthesis is never closed.");
}

void ExpressionSyntax::fail(std::size_t position, const std::string &cause) const
{
  constexpr std::size_t context = 70;
  const std::size_t at = position < origins.size() ? origins[position] : typed.size();
  std::size_t begin = at - std::min(at, context), end = std::min(typed.size(), at + context);
  while (begin < at && is_continuation_byte(typed[begin]))
    ++begin;
  while (is_continuation_byte(typed[end]))
    ++end;
  const std::string before = (begin > 0 ? "    ..." : "    ") + typed.substr(begin, at - begin);
  const std::size_t column =
      before.size() - std::count_if(before.begin(), before.end(), is_continuation_byte);
  throw InputError(entry + " is not a valid expression. " + cause + "\n" + before +
                   typed.substr(at, end - at) + (end < typed.size() ? "...\n" : "\n") +
                   std::string(column, ' ') + "^");
}
} // namespace tessera
