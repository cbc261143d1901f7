#include "tessera/support/errors.h"
#include "tessera/support/text.h"

#include <boost/locale/utf.hpp>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <iterator>

namespace tessera
{
namespace
{
using namespace std::string_view_literals;

/// Empty if @p bytes are not valid in @p encoding.
std::optional<std::string> convert(std::string &bytes, const char *encoding)
{
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1)
    return std::nullopt;
  std::string text(3 * bytes.size(), '\0');
  char *from = bytes.data(), *to = text.data();
  std::size_t from_left = bytes.size(), to_left = text.size();
  iconv(converter, &from, &from_left, &to, &to_left);
  iconv_close(converter);
  if (from_left > 0)
    return std::nullopt;
  text.resize(text.size() - to_left);
  return text;
}

bool starts_with(std::string_view text, std::string_view start)
{
  return text.substr(0, start.size()) == start;
}

/// Recognizes UTF-16 and UTF-32 by their mark, or by the zero bytes of mostly Latin text.
const char *wide_encoding(std::string_view bytes)
{
  if (starts_with(bytes, "\xFF\xFE\0\0"sv))
    return "UTF-32LE";
  if (starts_with(bytes, "\0\0\xFE\xFF"sv))
    return "UTF-32BE";
  if (starts_with(bytes, "\xFF\xFE"))
    return "UTF-16LE";
  if (starts_with(bytes, "\xFE\xFF"))
    return "UTF-16BE";

  const std::size_t groups = std::min<std::size_t>(bytes.size(), 4096) / 4;
  std::array<std::size_t, 4> zeros{};
  for (std::size_t i = 0; i < 4 * groups; ++i)
    zeros[i % 4] += bytes[i] == 0 ? 1 : 0;
  std::string pattern;
  for (const std::size_t count : zeros)
    pattern += 2 * count > groups ? '0' : 'x';
  for (const auto &[expected, name] :
       {std::pair{"x000", "UTF-32LE"}, std::pair{"000x", "UTF-32BE"}, std::pair{"x0x0", "UTF-16LE"},
        std::pair{"0x0x", "UTF-16BE"}})
    if (pattern == expected)
      return name;
  return nullptr;
}

void refuse_other_formats(std::string_view bytes, const std::string &path)
{
  for (const auto &[mark, kind] :
       {std::pair{"PK\x03\x04"sv, "a zip archive or a workbook"},
        std::pair{"\xD0\xCF\x11\xE0"sv, "an Office document"},
        std::pair{"\xFD\x37zXZ"sv, "an xz archive"}, std::pair{"BZh91AY"sv, "a bzip2 archive"},
        std::pair{"{\\rtf"sv, "a rich text document"}})
    if (starts_with(bytes, mark))
      throw InputError("The file \"" + path + "\" is " + kind +
                       ". Unpack it or save it as plain text.");
}

/// The place of the first byte that @p matches, or the text's size. Blocks of a fixed size let the
/// compiler test many bytes at once.
template <typename Predicate>
std::size_t find_byte(std::string_view text, Predicate matches)
{
  constexpr std::size_t block = 64;
  std::size_t start = 0;
  for (; start + block <= text.size(); start += block)
  {
    unsigned char count = 0;
    for (std::size_t i = 0; i < block; ++i)
      count += matches(text[start + i]) ? 1 : 0;
    if (count > 0)
      break;
  }
  return std::find_if(text.begin() + start, text.end(), matches) - text.begin();
}

bool is_utf8(const std::string &text)
{
  namespace utf = boost::locale::utf;
  const std::size_t n_ascii = find_byte(text, [](unsigned char c) { return c >= 0x80; });
  for (const char *c = text.data() + n_ascii, *end = text.data() + text.size(); c != end;)
    if (static_cast<unsigned char>(*c) < 0x80)
      ++c;
    else if (!utf::is_valid_codepoint(utf::utf_traits<char>::decode(c, end)))
      return false;
  return true;
}

void unify_line_ends(std::string &text)
{
  std::size_t size = std::min(text.find('\r'), text.size());
  for (std::size_t i = size; i < text.size(); ++i)
    if (text[i] != '\r')
      text[size++] = text[i];
    else if (text.compare(i + 1, 1, "\n") != 0 && text.compare(i + 1, 2, "\r\n") != 0)
      text[size++] = '\n';
  text.resize(size);
}
} // namespace

std::string to_utf8(std::string text)
{
  if (is_utf8(text))
    return text;
  if (auto converted = convert(text, "WINDOWS-1252"))
    return std::move(*converted);
  // Windows-1252 leaves five bytes undefined; Latin-1 takes all.
  std::string result;
  for (const unsigned char byte : text)
    boost::locale::utf::utf_traits<char>::encode(byte, std::back_inserter(result));
  return result;
}

std::string decode_text(std::string bytes, const std::string &path)
{
  refuse_other_formats(bytes, path);
  if (const char *encoding = wide_encoding(bytes))
  {
    auto converted = convert(bytes, encoding);
    if (!converted)
      throw InputError("The file \"" + path + "\" begins as " + encoding +
                       " text but is damaged or cut short. Save it again as UTF-8.");
    bytes = std::move(*converted);
  }
  std::size_t start = 0;
  while (bytes.compare(start, 3, "\xEF\xBB\xBF") == 0)
    start += 3;
  bytes.erase(0, start);
  // DOS programs end a text with Ctrl-Z.
  if (!bytes.empty() && bytes.back() == '\x1A')
    bytes.pop_back();

  std::string text = to_utf8(std::move(bytes));
  unify_line_ends(text);
  const auto control =
      text.begin() +
      static_cast<std::ptrdiff_t>(
          find_byte(text, [](unsigned char c)
                    { return c < ' ' && static_cast<unsigned char>(c - '\t') > '\r' - '\t'; }));
  if (control != text.end())
    throw InputError("The file \"" + path + "\" is not text: line " +
                     std::to_string(1 + std::count(text.begin(), control, '\n')) +
                     " holds binary data. Save it as plain text.");
  return text;
}
} // namespace tessera
