#include "tessera/application/folder/matrix_files.h"

#include "tessera/support/line_reader.h"
#include "tessera/support/value_syntax.h"

#include <climits>
#include <cmath>
#include <tuple>

namespace tessera
{
namespace
{
class MarketFile
{
public:
  /// Reads the heading and the sizes.
  explicit MarketFile(const std::string &path) : lines(path, "")
  {
    const std::vector<std::string> kind = split(syntax::normalized(lines.first_line()), ' ');
    if (kind.size() != 5 || kind[0] != "%%matrixmarket" || kind[1] != "matrix" ||
        (kind[2] != "coordinate" && kind[2] != "array"))
      lines.fail("A Matrix Market file starts as \"%%MatrixMarket matrix coordinate real "
                 "symmetric\" does, not with " +
                 in_quotes(lines.first_line()) + ".");
    if ((kind[3] != "real" && kind[3] != "double" && kind[3] != "integer") ||
        (kind[4] != "general" && kind[4] != "symmetric"))
      lines.fail("The matrix must be real, and general or symmetric, but it is " + kind[3] +
                 " and " + kind[4] + ".");
    is_array = kind[2] == "array";
    is_symmetric = kind[4] == "symmetric";
    if (!lines.next() || lines.n_words() != (is_array ? 2 : 3))
      lines.fail(std::string("The numbers of ") +
                 (is_array ? "rows and columns" : "rows, columns and entries") +
                 " must follow the heading.");
    rows = lines.whole_number(0, 0, INT_MAX, "The number of rows");
    columns = lines.whole_number(1, 0, INT_MAX, "The number of columns");
    if (is_symmetric && rows != columns)
      lines.fail("A symmetric matrix must be square.");
    if (is_array)
      n_entries = is_symmetric ? rows * (rows + 1) / 2 : rows * columns;
    else
      n_entries = lines.whole_number(2, 0, INT_MAX, "The number of entries");
  }

  /// Calls `visit(row, column, value)` while `lines` is at the entry. The indices count from 0.
  template <typename Visitor>
  void for_each_entry(Visitor visit)
  {
    const std::string declared = std::to_string(n_entries) + " entries that its heading declares.";
    for (std::int64_t e = 0, i = 0, j = 0; e < n_entries; ++e)
    {
      if (!lines.next())
        lines.fail("The file ends after " + std::to_string(e) + " of the " + declared);
      if (lines.n_words() != (is_array ? 1 : 3))
        lines.fail(is_array ? "Each line must have one number."
                            : "Each line must have a row, a column and a value.");
      if (!is_array)
      {
        i = lines.whole_number(0, 1, rows, "A row") - 1;
        j = lines.whole_number(1, 1, columns, "A column") - 1;
      }
      visit(static_cast<unsigned>(i), static_cast<unsigned>(j), lines.number(is_array ? 0 : 2));
      if (++i == rows)
      {
        ++j;
        i = is_symmetric ? j : 0;
      }
    }
    if (lines.next())
      lines.fail("The file has more than the " + declared);
  }

  LineReader lines;
  bool is_array = false, is_symmetric = false;
  std::int64_t rows = 0, columns = 0, n_entries = 0;
};

/// An entry as the file has it, by its place in the lower triangle.
struct GivenEntry
{
  unsigned row, column;
  bool is_upper;
  double value;
  std::size_t line;
};

std::string place_of(unsigned row, unsigned column)
{
  return "(" + std::to_string(row + 1) + ", " + std::to_string(column + 1) + ")";
}

/// The value of the entries from @p first to before @p end, which have one place off the diagonal.
/// They may differ by rounding errors of the size @p scale.
double symmetric_value(const MarketFile &file, const GivenEntry *first, const GivenEntry *end,
                       double scale)
{
  double lower = 0, upper = 0;
  for (const GivenEntry *entry = first; entry != end; ++entry)
    (entry->is_upper ? upper : lower) += entry->value;
  const auto both = [&]
  {
    return "the entry " + place_of(first->row, first->column) + " is " + exact_text(lower) +
           " and the entry " + place_of(first->column, first->row) + " is " + exact_text(upper);
  };
  if (file.is_symmetric && lower != 0 && upper != 0)
    file.lines.fail_at(end[-1].line, "A symmetric file lists only one triangle, but " + both() +
                                         ". Write general in its first line.");
  if (!file.is_symmetric && std::abs(lower - upper) > symmetry_noise * scale)
    file.lines.fail_at(end[-1].line, "The matrix is not symmetric: " + both() + ".");
  return (lower + upper) / (file.is_symmetric ? 1 : 2);
}
} // namespace

SparseMatrix read_symmetric_matrix(const std::string &path, unsigned size,
                                   const std::string &reason)
{
  MarketFile file(path);
  if (file.rows != size || file.columns != size)
    file.lines.fail("The matrix is " + std::to_string(file.rows) + " x " +
                    std::to_string(file.columns) + ", but " + reason + ".");
  std::vector<double> diagonal(size);
  std::vector<GivenEntry> entries;
  file.for_each_entry(
      [&](unsigned i, unsigned j, double value)
      {
        if (i == j)
          diagonal[i] += value;
        else if (value != 0 || !file.is_array)
          entries.push_back({std::max(i, j), std::min(i, j), i < j, value, file.lines.line()});
      });
  const auto precedes = [](const GivenEntry &a, const GivenEntry &b)
  { return std::tie(a.row, a.column) < std::tie(b.row, b.column); };
  if (!std::is_sorted(entries.begin(), entries.end(), precedes))
    std::stable_sort(entries.begin(), entries.end(), precedes);

  SparseMatrix matrix;
  const GivenEntry *first = entries.data(), *const last = first + entries.size();
  for (unsigned i = 0; i < size; ++i)
  {
    while (first != last && first->row == i)
    {
      const GivenEntry *const end = std::find_if(
          first, last, [&](const GivenEntry &entry) { return precedes(*first, entry); });
      matrix.columns.push_back(first->column);
      matrix.values.push_back(symmetric_value(file, first, end,
                                              std::sqrt(std::abs(diagonal[i])) *
                                                  std::sqrt(std::abs(diagonal[first->column]))));
      first = end;
    }
    matrix.columns.push_back(i);
    matrix.values.push_back(diagonal[i]);
    matrix.row_start.push_back(static_cast<unsigned>(matrix.columns.size()));
  }
  return matrix;
}

std::vector<double> read_vector(const std::string &path)
{
  MarketFile file(path);
  if (std::min(file.rows, file.columns) != 1)
    file.lines.fail("The file must hold one vector, but it is " + std::to_string(file.rows) +
                    " x " + std::to_string(file.columns) + ".");
  // The vector grows with the entries, so that a wrong size in a short file takes no memory.
  std::vector<double> vector;
  file.for_each_entry(
      [&](unsigned i, unsigned j, double value)
      {
        vector.resize(std::max<std::size_t>(vector.size(), i + j + 1));
        vector[i + j] += value;
      });
  vector.resize(file.rows * file.columns);
  return vector;
}
} // namespace tessera
