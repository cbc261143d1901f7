#include "tessera/multilevel/blocks/block_sums.h"

namespace tessera::multilevel
{
Subdomain import_rows(MPI_Comm communicator, const parallel::Ranges &blocks, std::size_t n,
                      const std::vector<Subdomain> &subdomains)
{
  struct Entry
  {
    Key row, column;
    double value;
  };
  const int rank = parallel::this_rank(communicator);
  parallel::Mail mail;
  std::vector<int> owners;
  for (const Subdomain &subdomain : subdomains)
  {
    const std::vector<Key> &keys = subdomain.keys;
    if (std::all_of(keys.begin(), keys.end(),
                    [&](Key key) { return key - blocks.first() * n < blocks.local_size() * n; }))
      continue;
    owners.clear();
    for (const Key key : keys)
      owners.push_back(blocks.owner(key / n));
    subdomain.matrix.for_each_entry(
        [&](unsigned i, unsigned j, double value)
        {
          if (owners[i] != rank)
            mail[owners[i]].write(Entry{keys[i], keys[j], value});
          if (owners[j] != rank && owners[j] != owners[i])
            mail[owners[j]].write(Entry{keys[i], keys[j], value});
        });
  }

  KeyMap keys;
  MatrixBuilder builder;
  for (auto &[from, buffer] : parallel::exchange(communicator, std::move(mail)))
    while (!buffer.at_end())
    {
      const auto entry = buffer.read<Entry>();
      builder.add(keys.insert(entry.row), keys.insert(entry.column), entry.value);
    }
  Subdomain imported;
  imported.keys = keys.keys();
  imported.matrix = builder.finish(keys.size());
  return imported;
}

double *BlockSums::find(unsigned row, unsigned column)
{
  if (!has(row) || (column > row && has(column)))
    return nullptr;
  if (column == row)
    return &diagonals[(row - begin) * n * n];
  unsigned &last = last_of_row[row - begin];
  for (unsigned b = last; b != none; b = links[b].previous)
    if (links[b].column == column)
      return links[b].values;
  links.push_back({column, last, arena.allocate(n * n)});
  last = static_cast<unsigned>(links.size() - 1);
  std::fill_n(links.back().values, n * n, 0.0);
  return links.back().values;
}

void BlockSums::add(const Subdomain &subdomain, const std::uint64_t *block_of)
{
  if (std::none_of(block_of, block_of + subdomain.size(),
                   [&](std::uint64_t row) { return has(row); }))
    return;
  std::vector<unsigned> place(subdomain.size());
  for (unsigned i = 0; i < subdomain.size(); ++i)
    place[i] = subdomain.keys[i] % n;

  const SparseMatrix &matrix = subdomain.matrix;
  for (unsigned i = 0; i < matrix.size(); ++i)
    for (unsigned first = matrix.row_start[i], last = first; first < matrix.row_start[i + 1];
         first = last)
    {
      // A run of entries in one block.
      const unsigned row = block_of[i];
      const unsigned column = block_of[matrix.columns[first]];
      while (last < matrix.row_start[i + 1] && block_of[matrix.columns[last]] == column)
        ++last;
      const auto add = [&](double *block, std::size_t row_step, std::size_t column_step)
      {
        for (unsigned e = first; e < last && block != nullptr; ++e)
          block[place[i] * row_step + place[matrix.columns[e]] * column_step] += matrix.values[e];
      };
      add(find(row, column), 1, n);
      if (column != row)
        add(find(column, row), n, 1);
    }
}

void BlockSums::finish()
{
  for (std::size_t first = 0; first < diagonals.size(); first += n * n)
    for (std::size_t j = 0; j < n; ++j)
      for (std::size_t i = 0; i < j; ++i)
        diagonals[first + i * n + j] = diagonals[first + j * n + i] += diagonals[first + i * n + j];
}
} // namespace tessera::multilevel
