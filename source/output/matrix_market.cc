#include "tessera/output/matrix_market.h"

#include "tessera/solver/global_matrix.h"

#include <algorithm>
#include <charconv>

namespace tessera
{
namespace
{
/// Appends the shortest text that reads back as @p number.
template <typename Number>
void append(std::string &text, Number number, char separator)
{
  std::array<char, 32> digits{};
  text.append(digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr);
  text += separator;
}
} // namespace

std::string matrix_file(const System &system, const substructuring::Interface &interface)
{
  dealii::TrilinosWrappers::SparseMatrix matrix;
  assemble_global_matrix(interface, system.subdomains, matrix);
  const Epetra_CrsMatrix &rows = matrix.trilinos_matrix();
  std::string text;
  std::uint64_t n_entries = 0;
  std::vector<std::pair<std::int64_t, double>> lower;
  for (int i = 0; i < rows.NumMyRows(); ++i)
  {
    int size = 0;
    double *values = nullptr;
    int *columns = nullptr;
    rows.ExtractMyRowView(i, size, values, columns);
    lower.clear();
    for (int e = 0; e < size; ++e)
      if (rows.GCID64(columns[e]) <= rows.GRID64(i))
        lower.emplace_back(rows.GCID64(columns[e]), values[e]);
    std::sort(lower.begin(), lower.end());
    for (const auto &[column, value] : lower)
    {
      append(text, rows.GRID64(i) + 1, ' ');
      append(text, column + 1, ' ');
      append(text, value, '\n');
    }
    n_entries += lower.size();
  }
  n_entries = parallel::sum(system.communicator, n_entries);
  if (const std::string n = std::to_string(interface.full_range().size());
      parallel::this_rank(system.communicator) == 0)
    text.insert(0, "%%MatrixMarket matrix coordinate real symmetric\n" + n + ' ' + n + ' ' +
                       std::to_string(n_entries) + '\n');
  return text;
}

std::string rhs_file(const System &system, const Load &load,
                     const substructuring::Interface &interface)
{
  std::string text;
  if (parallel::this_rank(system.communicator) == 0)
    text = "%%MatrixMarket matrix array real general\n" +
           std::to_string(interface.full_range().size()) + " 1\n";
  const Unknowns zero{std::vector<double>(load.datum.size()), {}};
  for (const double value : interface.assembled(balance(system, load, zero).residual.data()))
    append(text, value, '\n');
  return text;
}
} // namespace tessera
