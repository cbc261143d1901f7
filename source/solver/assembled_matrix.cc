#include "tessera/solver/assembled_matrix.h"

#include <algorithm>
#include <charconv>
#include <numeric>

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

AssembledMatrix::AssembledMatrix(const substructuring::Interface &interface,
                                 const std::vector<substructuring::Subdomain> &subdomains)
    : communicator(interface.communicator()), rows(interface.full_range()), row_start{0}
{
  struct Entry
  {
    std::uint64_t row, column;
    double value;
  };
  const std::vector<std::uint64_t> numbers = interface.global_numbers();
  const auto for_each_entry = [&](auto visit)
  {
    for (std::size_t s = 0; s < subdomains.size(); ++s)
      subdomains[s].matrix.for_each_entry(
          [&, number = numbers.data() + interface.offsets()[s]](unsigned i, unsigned j,
                                                                double value)
          {
            visit(Entry{number[i], number[j], value});
            if (i != j)
              visit(Entry{number[j], number[i], value});
          });
  };

  parallel::Mail mail;
  std::vector<std::size_t> start(rows.local_size() + 2);
  const auto count = [&](const Entry &entry)
  {
    if (rows.is_local(entry.row))
      ++start[entry.row - rows.first() + 2];
    else
      mail[rows.owner(entry.row)].write(entry);
  };
  for_each_entry(count);
  std::vector<Entry> received;
  for (auto &[from, buffer] : parallel::exchange(communicator, std::move(mail)))
    while (!buffer.at_end())
    {
      received.push_back(buffer.read<Entry>());
      ++start[received.back().row - rows.first() + 2];
    }

  std::partial_sum(start.begin(), start.end(), start.begin());
  std::vector<std::pair<unsigned, double>> by_row(start.back());
  const auto place = [&](const Entry &entry)
  {
    if (rows.is_local(entry.row))
      by_row[start[entry.row - rows.first() + 1]++] = {static_cast<unsigned>(entry.column),
                                                       entry.value};
  };
  for_each_entry(place);
  std::for_each(received.begin(), received.end(), place);

  for (std::size_t i = 0; i < rows.local_size(); ++i)
  {
    std::sort(by_row.data() + start[i], by_row.data() + start[i + 1]);
    for (std::size_t e = start[i]; e < start[i + 1]; ++e)
      if (e > start[i] && by_row[e].first == columns.back())
        values.back() += by_row[e].second;
      else
      {
        columns.push_back(by_row[e].first);
        values.push_back(by_row[e].second);
      }
    row_start.push_back(columns.size());
  }
}

std::string AssembledMatrix::matrix_market() const
{
  std::string text;
  std::uint64_t n_entries = 0;
  for (std::size_t i = 0; i < rows.local_size(); ++i)
    for (std::size_t e = row_start[i]; e < row_start[i + 1] && columns[e] <= rows.first() + i; ++e)
    {
      append(text, rows.first() + i + 1, ' ');
      append(text, columns[e] + 1, ' ');
      append(text, values[e], '\n');
      ++n_entries;
    }
  n_entries = parallel::sum(communicator, n_entries);
  if (parallel::this_rank(communicator) == 0)
    text.insert(0, "%%MatrixMarket matrix coordinate real symmetric\n" +
                       std::to_string(rows.size()) + ' ' + std::to_string(rows.size()) + ' ' +
                       std::to_string(n_entries) + '\n');
  return text;
}

std::string matrix_market(MPI_Comm communicator, const parallel::Ranges &rows,
                          const std::vector<double> &owned)
{
  std::string text;
  if (parallel::this_rank(communicator) == 0)
    text = "%%MatrixMarket matrix array real general\n" + std::to_string(rows.size()) + " 1\n";
  for (const double value : owned)
    append(text, value, '\n');
  return text;
}
} // namespace tessera
