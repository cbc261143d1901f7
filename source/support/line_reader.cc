#include "tessera/support/line_reader.h"

#include "tessera/support/errors.h"
#include "tessera/support/text.h"

#include <algorithm>
#include <cmath>

namespace tessera
{
LineReader::LineReader(std::string path, const std::string &entry)
    : path(std::move(path)), text(read_text_file(this->path, entry, std::size_t(1) << 32))
{
}

bool LineReader::next()
{
  const auto is_gap = [](char c) { return c == ' ' || c == '\t' || c == ','; };
  words.clear();
  while (words.empty() && position < text.size())
  {
    const char *const end = text.data() + std::min(text.find('\n', position), text.size());
    const char *start = std::find_if_not(text.c_str() + position, end, is_gap);
    position = end + 1 - text.data();
    ++line_number;
    while (start != end && *start != '%' && *start != '#')
    {
      const char *const gap = std::find_if(start, end, is_gap);
      words.emplace_back(start, gap - start);
      start = std::find_if_not(gap, end, is_gap);
    }
  }
  return !words.empty();
}

double LineReader::number(std::size_t word) const
{
  const std::optional<double> value = parse_double(words[word], true);
  if (!value)
    fail(in_quotes(words[word]) + " is not a finite number.");
  return *value;
}

std::int64_t LineReader::whole_number(std::size_t word, std::int64_t lowest, std::int64_t highest,
                                      const char *what) const
{
  const double value = parse_double(words[word]).value_or(NAN);
  if (value != std::floor(value) || value < static_cast<double>(lowest) ||
      value > static_cast<double>(highest))
    fail(what + (" must be a whole number from " + std::to_string(lowest)) + " to " +
         std::to_string(highest) + ", not " + in_quotes(words[word]) + ".");
  return static_cast<std::int64_t>(value);
}

void LineReader::fail_at(std::size_t line, const std::string &cause) const
{
  throw InputError(path + ", line " + std::to_string(std::max<std::size_t>(line, 1)) + ": " +
                   cause);
}
} // namespace tessera
