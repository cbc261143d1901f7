#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace tessera
{
/// Reads a text file of numbers line by line. White space and commas part the words. Every error
/// is an InputError that names the file and the line.
class LineReader
{
public:
  /// @p entry is the parameter that names the file, or empty.
  LineReader(std::string path, const std::string &entry);
  LineReader(const LineReader &) = delete;
  LineReader &operator=(const LineReader &) = delete;

  std::string first_line() const { return text.substr(0, text.find('\n')); }
  /// Goes to the next line that has words. A word that starts with % or # begins a comment. Returns
  /// false at the end.
  bool next();
  std::size_t n_words() const { return words.size(); }
  /// Counted from 1.
  std::size_t line() const { return line_number; }

  /// A word of the line as a finite number.
  double number(std::size_t word) const;
  /// The same as a whole number within bounds. It may have the form 3.0e+00, as NumPy and MATLAB
  /// write it. @p what names it in a message, as in "A row".
  std::int64_t whole_number(std::size_t word, std::int64_t lowest, std::int64_t highest,
                            const char *what) const;

  [[noreturn]] void fail(const std::string &cause) const { fail_at(line_number, cause); }
  [[noreturn]] void fail_at(std::size_t line, const std::string &cause) const;

private:
  std::string path, text;
  std::size_t position = 0, line_number = 0;
  std::vector<std::string_view> words;
};
} // namespace tessera
