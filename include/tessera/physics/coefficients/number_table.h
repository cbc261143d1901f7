#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace tessera
{
/// Blanks the lines of a Markdown code fence, and puts each row with a line break in quotes on one
/// line. The other lines keep their numbers.
void unwrap_table(std::string &text);

/// The numbers of a plain or CSV file, in rows of any length.
struct NumberTable
{
  struct Row
  {
    /// The index in `values` of the row's first number.
    std::size_t start;
    unsigned line;
  };

  using ColumnFilter = bool(const std::string &heading);

  /// What the reader of a format knows of its table.
  struct Form
  {
    /// The numbers of values that would fit the grid, ascending. They bound the repeats, and may
    /// settle whether commas are decimal marks.
    std::vector<std::size_t> counts;
    /// Without it there are no headings. If the headings of a CSV file name a wanted column, text
    /// in the other columns is read as 0.
    ColumnFilter *is_wanted = nullptr;
    bool nan_is_no_data = false;
  };

  /// Skips comments, empty rows, and the lines of text above the first number. A field such as
  /// 20*1.5 is 20 values. Throws InputError for any other field that is not a finite number.
  NumberTable(std::string_view text, const std::string &path, const Form &form,
              unsigned line_number = 1);

  std::size_t row_size(std::size_t row) const
  {
    return (row + 1 < rows.size() ? rows[row + 1].start : values.size()) - rows[row].start;
  }

  std::vector<double> values;
  std::vector<Row> rows;
  /// The fields of each line of text above the numbers.
  std::vector<std::vector<std::string>> headings;
  /// Those of a comment on the line just above the numbers, where NumPy and MATLAB put headings.
  std::vector<std::string> last_comment;
  /// Whether commas were read as decimal marks.
  bool decimal_commas = false;
  /// If commas were read as separators but might all be decimal marks, their number; otherwise 0.
  std::size_t doubtful_commas = 0;

private:
  /// Returns whether any row has blanks between its fields, as well as doubtful commas.
  bool read_freely(std::string_view text, unsigned line_number, const std::string &path,
                   const Form &form, char separator);
  void read_columns(std::string_view text, unsigned line_number, const std::string &path,
                    char separator, const std::vector<bool> &wanted);
};
} // namespace tessera
