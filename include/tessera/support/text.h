#pragma once

#include "tessera/support/point.h"

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace tessera
{
constexpr std::size_t default_size_limit = std::size_t(1) << 26;

/// The bytes of a file, unpacked if they begin as gzip data do. @p entry is the parameter that
/// names the file, such as "Mesh/File", or empty. Throws InputError if the file cannot be read or
/// holds more than @p size_limit bytes.
std::string read_file(const std::string &path, const std::string &entry,
                      std::size_t size_limit = default_size_limit);

/// Converts text to UTF-8 with \n line ends and no byte-order mark. It may be UTF-8, UTF-16 or
/// UTF-32; other text is taken as Windows-1252. Throws InputError, naming @p path, if it is no
/// text.
std::string decode_text(std::string bytes, const std::string &path);

/// decode_text() of read_file().
std::string read_text_file(const std::string &path, const std::string &entry,
                           std::size_t size_limit = default_size_limit);

/// @p text itself if it is valid UTF-8, and otherwise its reading as Windows-1252.
std::string to_utf8(std::string text);

/// Removes white space, no-break spaces included, from both ends.
std::string trim(std::string_view text);

/// Lowers the letters of ASCII and Latin-1, whatever the locale.
std::string to_lower(std::string_view text);

/// The trimmed parts between the separators that lie outside parentheses. Empty parts are kept, but
/// blank text has no parts.
std::vector<std::string> split(std::string_view text, char separator);

std::string join(const std::vector<std::string> &parts, const std::string &separator = ", ");

/// The finite number that is all of @p text, with a decimal point whatever the locale. Fortran's
/// exponents (1.5D+03, 1.5-103) are accepted only if @p fortran is set.
std::optional<double> parse_double(std::string_view text, bool fortran = false);

/// The integer that is all of @p text.
std::optional<std::int64_t> parse_integer(std::string_view text);

/// A word such as 20*1.5, with which Fortran and Eclipse repeat a value. The value may be empty.
struct Repeat
{
  /// Any other word is its own value, once.
  explicit Repeat(std::string_view word);

  std::size_t count = 1;
  std::string_view value;
};

/// The candidate that @p word most likely stands for, whatever its letter case, if any is close.
std::optional<std::string> closest_match(std::string_view word,
                                         const std::vector<std::string> &candidates);

/// ` Did you mean "..."?`, with the leading space, or nothing if no candidate is close.
std::string did_you_mean(std::string_view word, const std::vector<std::string> &candidates);

/// @p text in double quotes for a message, shortened if long and without control characters.
std::string in_quotes(std::string_view text);

/// A number with up to @p digits significant digits, at most 17.
std::string to_text(double value, int digits = 10);

/// "(x, y)" or "(x, y, z)".
std::string to_text(const Tensor<1, 3> &p, unsigned dimension);

/// @p value in a printf format, such as "%.3e".
std::string formatted(const char *format, double value);

/// The shortest text that reads back as @p value.
std::string exact_text(double value);

/// The path of a value of the form "file: PATH", without the double quotes that it may have.
std::optional<std::string> named_file(const std::string &value);

/// "1 rank" or "3 ranks".
std::string counted(std::uint64_t n, const std::string &noun);
} // namespace tessera
