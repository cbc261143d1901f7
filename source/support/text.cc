#include "tessera/support/text.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdio>

namespace tessera
{
namespace
{
std::string_view trimmed(std::string_view text)
{
  // The last three are the no-break, zero-width and zero-width no-break spaces.
  constexpr std::array<std::string_view, 9> spaces{
      " ", "\t", "\n", "\r", "\f", "\v", "\xC2\xA0", "\xE2\x80\x8B", "\xEF\xBB\xBF"};
  for (std::size_t size = 0; size != text.size();)
  {
    size = text.size();
    for (const std::string_view space : spaces)
    {
      if (text.substr(0, space.size()) == space)
        text.remove_prefix(space.size());
      if (text.size() >= space.size() && text.substr(text.size() - space.size()) == space)
        text.remove_suffix(space.size());
    }
  }
  return text;
}

template <typename Number>
std::optional<Number> parse_all(std::string_view text)
{
  if (text.size() > 1 && text[0] == '+' && text[1] != '-')
    text.remove_prefix(1);
  Number value = 0;
  const char *end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, value);
  if (result.ec != std::errc() || result.ptr != end)
    return std::nullopt;
  return value;
}

/// Rewrites 1.5D+03, and the 1.5-103 that Fortran prints for an exponent of three digits.
std::string with_c_exponent(std::string_view text)
{
  std::string result(text);
  const std::size_t letter = result.find_first_of("dD");
  if (letter != std::string::npos)
    result[letter] = 'e';
  else if (result.size() > 5 && result.find('.') != std::string::npos &&
           (result[result.size() - 4] == '+' || result[result.size() - 4] == '-'))
    result.insert(result.size() - 4, "e");
  return result;
}

/// The number of insertions, deletions, replacements and swaps of neighbours from @p a to @p b.
std::size_t edit_distance(const std::string &a, const std::string &b)
{
  std::vector<std::vector<std::size_t>> d(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i)
    for (std::size_t j = 0; j <= b.size(); ++j)
    {
      if (i == 0 || j == 0)
      {
        d[i][j] = i + j;
        continue;
      }
      d[i][j] = std::min(
          {d[i - 1][j] + 1, d[i][j - 1] + 1, d[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        d[i][j] = std::min(d[i][j], d[i - 2][j - 2] + 1);
    }
  return d[a.size()][b.size()];
}
} // namespace

std::string trim(std::string_view text)
{
  return std::string(trimmed(text));
}

std::string to_lower(std::string_view text)
{
  std::string result(text);
  unsigned char previous = 0;
  for (char &c : result)
  {
    const auto byte = static_cast<unsigned char>(c);
    const bool latin_capital = previous == 0xC3 && byte >= 0x80 && byte <= 0x9E && byte != 0x97;
    if ((c >= 'A' && c <= 'Z') || latin_capital)
      c = static_cast<char>(byte + 0x20);
    previous = byte;
  }
  return result;
}

std::vector<std::string> split(std::string_view text, char separator)
{
  std::vector<std::string> parts;
  if (trimmed(text).empty())
    return parts;
  std::size_t start = 0, depth = 0;
  for (std::size_t i = 0; i < text.size(); ++i)
    if (text[i] == separator && depth == 0)
    {
      parts.push_back(trim(text.substr(start, i - start)));
      start = i + 1;
    }
    else if (text[i] == '(')
      ++depth;
    else if (text[i] == ')' && depth > 0)
      --depth;
  parts.push_back(trim(text.substr(start)));
  return parts;
}

std::string join(const std::vector<std::string> &parts, const std::string &separator)
{
  std::string result;
  for (std::size_t i = 0; i < parts.size(); ++i)
    result += (i > 0 ? separator : "") + parts[i];
  return result;
}

std::optional<double> parse_double(std::string_view text, bool fortran)
{
  // Large files spend their time on plain numbers.
  double plain = 0;
  const auto result = std::from_chars(text.data(), text.data() + text.size(), plain);
  if (result.ec == std::errc() && result.ptr == text.data() + text.size() && std::isfinite(plain))
    return plain;

  auto value = parse_all<double>(trimmed(text));
  if (!value && fortran)
    value = parse_all<double>(with_c_exponent(trimmed(text)));
  return value && std::isfinite(*value) ? value : std::nullopt;
}

std::optional<std::int64_t> parse_integer(std::string_view text)
{
  const auto value = parse_all<std::int64_t>(text);
  return value ? value : parse_all<std::int64_t>(trimmed(text));
}

Repeat::Repeat(std::string_view word) : value(word)
{
  const std::size_t star = word.find('*');
  if (star == std::string_view::npos)
    return;
  const std::int64_t n = word == "*" ? 1 : parse_integer(word.substr(0, star)).value_or(0);
  // The limit keeps sums of counts from overflowing.
  if (n < 1 || n > std::int64_t{1} << 40)
    return;
  count = n;
  value = word.substr(star + 1);
}

std::optional<std::string> closest_match(std::string_view word,
                                         const std::vector<std::string> &candidates)
{
  const std::string lower = to_lower(word.substr(0, 200));
  std::optional<std::string> best, longer;
  std::size_t best_distance = std::max<std::size_t>(1, lower.size() / 3) + 1;
  for (const std::string &candidate : candidates)
  {
    const std::string other = to_lower(candidate.substr(0, 200));
    const std::size_t distance = edit_distance(lower, other);
    // Among equally close candidates, one that the word begins with is the likeliest.
    const bool wins_tie = best && distance == best_distance && lower.rfind(other, 0) == 0;
    if ((distance < best_distance || wins_tie) && distance < std::max(lower.size(), other.size()))
    {
      best = candidate;
      best_distance = distance;
    }
    if (!longer && lower.size() >= 3 && other.find(lower) != std::string::npos)
      longer = candidate;
  }
  return best ? best : longer;
}

std::string did_you_mean(std::string_view word, const std::vector<std::string> &candidates)
{
  const auto match = closest_match(word, candidates);
  return match ? " Did you mean " + in_quotes(*match) + "?" : "";
}

std::string in_quotes(std::string_view text)
{
  std::size_t size = std::min<std::size_t>(text.size(), 100);
  while (size > 0 && size < text.size() && (text[size] & 0xC0) == 0x80)
    --size;
  std::string result(text.substr(0, size));
  std::replace_if(
      result.begin(), result.end(), [](unsigned char c) { return c < 0x20 || c == 0x7F; }, ' ');
  return '"' + result + (size < text.size() ? "...\"" : "\"");
}

std::string to_text(double value, int digits)
{
  if (std::isnan(value))
    return "NaN";
  std::array<char, 32> buffer{};
  const auto result = std::to_chars(buffer.data(), buffer.data() + buffer.size(), value + 0.0,
                                    std::chars_format::general, digits);
  return {buffer.data(), result.ptr};
}

std::string to_text(const Tensor<1, 3> &p, unsigned dimension)
{
  return "(" + to_text(p[0]) + ", " + to_text(p[1]) + (dimension == 3 ? ", " + to_text(p[2]) : "") +
         ")";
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

std::optional<std::string> named_file(const std::string &value)
{
  const std::size_t colon = value.find(':');
  if (colon == std::string::npos || to_lower(trim(value.substr(0, colon))) != "file")
    return {};
  const std::string path = trim(value.substr(colon + 1));
  return path.size() > 1 && path.front() == '"' && path.back() == '"'
             ? path.substr(1, path.size() - 2)
             : path;
}

std::string counted(std::uint64_t n, const std::string &noun)
{
  return std::to_string(n) + " " + noun + (n == 1 ? "" : "s");
}
} // namespace tessera
