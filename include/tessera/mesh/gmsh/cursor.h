#pragma once

#include "tessera/support/errors.h"
#include "tessera/support/text.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

namespace tessera
{
/// A position in a .msh file, from which numbers are read as text or in binary.
class GmshCursor
{
public:
  static constexpr std::int64_t largest = std::numeric_limits<int>::max() - 1;

  GmshCursor(std::string_view bytes, std::string path) : bytes(bytes), path(std::move(path)) {}

  [[noreturn]] void fail(const std::string &cause) const
  {
    const auto line = 1 + std::count(bytes.begin(), bytes.begin() + item_start, '\n');
    throw InputError(
        (binary ? "Byte " + std::to_string(item_start) : "Line " + std::to_string(line)) +
        " of the mesh \"" + path + "\": " + cause);
  }

  [[noreturn]] void fail_as_damaged(const std::string &cause) const
  {
    fail(cause + " The file is damaged or cut short; save it from Gmsh again.");
  }

  /// The next line that is not blank, trimmed; empty at the end of the file.
  std::string line()
  {
    skip_space();
    const std::size_t end = std::min(bytes.find('\n', position), bytes.size());
    position = std::min(end + 1, bytes.size());
    return trim(bytes.substr(item_start, end - item_start));
  }

  /// An integer that a binary file stores as a @p Stored.
  template <typename Stored>
  std::int64_t integer(const char *meaning, std::int64_t lowest = 0, std::int64_t highest = largest)
  {
    const std::string_view text = binary ? std::string_view() : word(meaning);
    const std::optional<std::int64_t> value =
        binary ? static_cast<std::int64_t>(raw<Stored>(meaning)) : parse_integer(text);
    if (!value || *value < lowest || *value > highest)
      fail_as_damaged(std::string(meaning) + " cannot be " +
                      (value ? std::to_string(*value) : in_quotes(text)) + ".");
    return *value;
  }

  /// Only bounding boxes may be infinite.
  void skip_real(const char *meaning)
  {
    if (binary)
      raw<double>(meaning);
    else
      word(meaning);
  }

  double coordinate()
  {
    const char *meaning = "a coordinate";
    const std::string_view text = binary ? std::string_view() : word(meaning);
    const std::optional<double> value = binary ? raw<double>(meaning) : parse_double(text);
    if (!value || !(std::abs(*value) < 1e50))
      fail("a coordinate cannot be " + (value ? to_text(*value) : in_quotes(text)) +
           ". It must be a finite number, with a point as its decimal mark.");
    return *value;
  }

  /// In a text file, checks that nothing more is on the line.
  void end_record()
  {
    if (binary)
      return;
    position = std::min(bytes.find_first_not_of(" \t", position), bytes.size());
    if (position < bytes.size() && bytes[position] != '\n')
      fail_as_damaged("the line has more numbers than it should.");
  }

  /// Moves past the line that begins with @p mark.
  void skip_past(const std::string &mark)
  {
    position = bytes.find(mark, position);
    if (position == std::string_view::npos)
      fail_as_damaged(in_quotes(mark) + " is missing.");
    line();
  }

  bool binary = false;

private:
  static bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

  void skip_space()
  {
    while (position < bytes.size() && is_space(bytes[position]))
      ++position;
    item_start = position;
  }

  std::string_view word(const char *meaning)
  {
    skip_space();
    if (position == bytes.size() || bytes[position] == '$')
      fail_as_damaged(std::string("the section ends where ") + meaning + " should follow.");
    while (position < bytes.size() && !is_space(bytes[position]))
      ++position;
    return bytes.substr(item_start, position - item_start);
  }

  template <typename Stored>
  Stored raw(const char *meaning)
  {
    item_start = position;
    if (bytes.size() - position < sizeof(Stored))
      fail_as_damaged(std::string("the file ends where ") + meaning + " should follow.");
    Stored value;
    std::memcpy(&value, bytes.data() + position, sizeof(Stored));
    position += sizeof(Stored);
    return value;
  }

  std::string_view bytes;
  std::string path;
  std::size_t position = 0, item_start = 0;
};
} // namespace tessera
