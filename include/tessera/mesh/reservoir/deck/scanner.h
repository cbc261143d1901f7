#pragma once

#include <algorithm>
#include <string>
#include <string_view>

namespace tessera
{
/// Cuts the text of an Eclipse file into words and slashes, and drops comments.
class DeckScanner
{
public:
  explicit DeckScanner(std::string_view text) : text(text) {}

  /// Empty at the end of the text. A word in quotes keeps them. In a @p path, a slash that a blank
  /// does not follow is part of the word.
  std::string_view next(bool path = false)
  {
    while (position < text.size())
      if (at_comment())
        skip_line();
      else if (const std::size_t width = separator_width(position); width > 0)
      {
        current_line += text[position] == '\n' ? 1 : 0;
        position += width;
      }
      else
        return take_word(path);
    return {};
  }

  std::string_view peek() const { return DeckScanner(*this).next(); }

  /// Empty, and without moving, if the line has no more words.
  std::string_view next_on_line()
  {
    DeckScanner ahead = *this;
    const std::string_view word = ahead.next();
    if (ahead.current_line != current_line)
      return {};
    *this = ahead;
    return word;
  }

  /// Whether the rest of the line has a letter or a digit, which a rule such as ===== has not.
  bool has_text_on_line() const
  {
    DeckScanner ahead = *this;
    for (std::string_view word = ahead.next_on_line(); !word.empty(); word = ahead.next_on_line())
      if (has_text(word))
        return true;
    return false;
  }

  /// Moves to the end of the line.
  void skip_line() { position = std::min(text.find('\n', position), text.size()); }

  unsigned line() const { return current_line; }

  static bool is_name(std::string_view word)
  {
    return !word.empty() && (word[0] | ' ') >= 'a' && (word[0] | ' ') <= 'z';
  }

  static bool has_text(std::string_view word)
  {
    return std::any_of(word.begin(), word.end(),
                       [](const char &c) {
                         return is_name({&c, 1}) || (c >= '0' && c <= '9');
                       });
  }

  /// Without quotes and the blanks inside them.
  static std::string unquoted(std::string_view word)
  {
    const std::size_t first = word.find_first_not_of("'\" ");
    return std::string(
        first > word.size() ? "" : word.substr(first, word.find_last_not_of("'\" ") + 1 - first));
  }

  /// The same in upper case.
  static std::string name_of(std::string_view word)
  {
    std::string name = unquoted(word);
    for (char &c : name)
      c = c >= 'a' && c <= 'z' ? static_cast<char>(c - ' ') : c;
    return name;
  }

private:
  bool at_comment() const
  {
    return text[position] == '#' || (text[position] == '-' && text.substr(position, 2) == "--");
  }

  std::size_t separator_width(std::size_t at) const
  {
    const auto c = at < text.size() ? static_cast<unsigned char>(text[at]) : 0;
    if (c <= ' ' || c == ',')
      return 1;
    return c == 0xC2 && text.substr(at, 2) == "\xC2\xA0" ? 2 : 0;
  }

  std::string_view take_word(bool path)
  {
    const auto is_slash = [&](std::size_t at)
    { return text[at] == '/' && (!path || separator_width(at + 1) > 0); };
    const std::size_t start = position++;
    if (text[start] == '\'' || text[start] == '"')
    {
      position =
          std::min(text.find_first_of(std::string{text[start], '\n'}, position), text.size());
      position += position < text.size() && text[position] != '\n' ? 1 : 0;
    }
    else if (!is_slash(start))
      while (separator_width(position) == 0 && !is_slash(position) && !at_comment())
        ++position;
    return text.substr(start, position - start);
  }

  std::string_view text;
  std::size_t position = 0;
  unsigned current_line = 1;
};
} // namespace tessera
