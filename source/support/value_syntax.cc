#include "tessera/support/value_syntax.h"

#include <cmath>
#include <sstream>

namespace tessera::syntax
{
std::string normalized(const std::string &text)
{
  std::string lower = to_lower(trim(text));
  const std::string no_break_space = "\xC2\xA0";
  for (std::size_t i = 0; (i = lower.find(no_break_space, i)) != std::string::npos;)
    lower.replace(i, no_break_space.size(), " ");
  std::istringstream stream(lower);
  std::vector<std::string> words;
  for (std::string word; stream >> word;)
    words.push_back(word);
  return join(words, " ");
}

std::string unquoted(const std::string &text)
{
  const bool is_quoted = text.size() >= 2 && text[0] == '"' && text.find('"', 1) == text.size() - 1;
  return is_quoted ? text.substr(1, text.size() - 2) : text;
}

std::string alternatives(const std::vector<std::string> &words)
{
  if (words.size() < 2)
    return join(words);
  return join({words.begin(), words.end() - 1}) + " or " + words.back();
}

Syntax<std::string> text(const std::string &accepts)
{
  return {accepts, [](const std::string &value) { return value; },
          [](const std::string &value) { return value; }};
}

Syntax<double> number(const std::string &accepts, const std::function<bool(double)> &is_valid)
{
  return {accepts,
          [=](const std::string &text)
          {
            const auto value = parse_double(text, true);
            return value && is_valid(*value) ? value : std::nullopt;
          },
          [](double value)
          {
            std::string text = to_text(value);
            const std::size_t padding = text.find("e-0");
            return padding == std::string::npos ? text : text.erase(padding + 2, 1);
          },
          [](std::string text)
          {
            const bool is_number = parse_double(text).has_value();
            std::replace(text.begin(), text.end(), ',', '.');
            return !is_number && parse_double(text) ? " Write decimals with a point." : "";
          }};
}

Syntax<double> positive_number()
{
  return number("a positive number", [](double x) { return x > 0; });
}

Syntax<double> nonnegative_number()
{
  return number("a number of at least 0", [](double x) { return x >= 0; });
}

Syntax<std::string> expression()
{
  return text("an expression in x, y and z");
}

Syntax<unsigned> whole_number(unsigned minimum, unsigned maximum)
{
  const std::string from = std::to_string(minimum), to = std::to_string(maximum);
  const bool is_open = maximum == std::numeric_limits<int>::max();
  return {is_open ? "a whole number of at least " + from
                  : "a whole number from " + from + " to " + to,
          [=](const std::string &text) -> std::optional<unsigned>
          {
            // 1e3 is clear, but "1.000" and the "024" of "1,024" may be parts of a thousand.
            const bool is_ambiguous =
                text.find('.') != std::string::npos || (text.size() > 1 && text[0] == '0');
            const auto value = parse_double(text);
            if (is_ambiguous || !value || *value != std::floor(*value) || *value < minimum ||
                *value > maximum)
              return std::nullopt;
            return static_cast<unsigned>(*value);
          },
          [](unsigned value) { return std::to_string(value); },
          [=](const std::string &text)
          { return is_open && parse_double(text) > maximum ? " The largest is " + to + "." : ""; }};
}

Syntax<bool> boolean()
{
  auto result = choice<bool>({{"true", true},
                              {"false", false},
                              {"yes", true},
                              {"no", false},
                              {"on", true},
                              {"off", false}});
  result.accepts = "true or false";
  return result;
}

Syntax<std::string> one_of(const std::vector<std::string> &names)
{
  return {alternatives(names),
          [=](const std::string &text) -> std::optional<std::string>
          {
            const auto name = std::find(names.begin(), names.end(), normalized(unquoted(text)));
            if (name == names.end())
              return std::nullopt;
            return *name;
          },
          [](const std::string &name) { return name; },
          [=](const std::string &text) { return did_you_mean(text, names); }};
}
} // namespace tessera::syntax
