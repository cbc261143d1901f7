#include "tessera/output/matrix_market.h"

#include "tessera/algebra/scatter.h"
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

std::string matrix_heading(std::uint64_t n, std::uint64_t n_entries)
{
  return "%%MatrixMarket matrix coordinate real symmetric\n" + std::to_string(n) + ' ' +
         std::to_string(n) + ' ' + std::to_string(n_entries) + '\n';
}

/// The indices count from 0.
void append_entry(std::string &text, std::int64_t row, std::int64_t column, double value)
{
  append(text, row + 1, ' ');
  append(text, column + 1, ' ');
  append(text, value, '\n');
}

/// Collective. This rank has these entries.
std::string vector_file(MPI_Comm communicator, const std::vector<double> &owned)
{
  const auto size = parallel::sum<std::uint64_t>(communicator, owned.size());
  std::string text;
  if (parallel::this_rank(communicator) == 0)
    text = "%%MatrixMarket matrix array real general\n" + std::to_string(size) + " 1\n";
  for (const double value : owned)
    append(text, value, '\n');
  return text;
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
      append_entry(text, rows.GRID64(i), column, value);
    n_entries += lower.size();
  }
  n_entries = parallel::sum(system.communicator, n_entries);
  if (parallel::this_rank(system.communicator) == 0)
    text.insert(0, matrix_heading(interface.full_range().size(), n_entries));
  return text;
}

std::string matrix_file(const SparseMatrix &matrix)
{
  std::string text = matrix_heading(matrix.size(), matrix.values.size());
  matrix.for_each_entry([&](unsigned i, unsigned j, double value)
                        { append_entry(text, i, j, value); });
  return text;
}

std::string rhs_file(const System &system, const Load &load,
                     const substructuring::Interface &interface)
{
  const Unknowns zero{std::vector<double>(load.datum.size()), {}};
  return vector_file(system.communicator,
                     interface.assembled(balance(system, load, zero).residual.data()));
}

std::string solution_file(MPI_Comm communicator, const parallel::Ranges &rows,
                          const std::vector<std::uint64_t> &numbers,
                          const std::vector<double> &local)
{
  std::vector<double> owned(rows.local_size());
  KeyedSolver(communicator, rows, numbers).average(local.data(), owned.data());
  return vector_file(communicator, owned);
}
} // namespace tessera
