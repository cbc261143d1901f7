#include "tessera/substructuring/block_matrix.h"

#include "tessera/substructuring/interface/scatter.h"
#include "tessera/support/parallel/failure.h"
#include "tessera/support/parallel/threads.h"

#include <numeric>
#include <stdexcept>

namespace tessera::substructuring
{
BlockMatrix::BlockMatrix(MPI_Comm communicator, const parallel::Ranges &blocks,
                         const std::vector<Subdomain> &subdomains, const Aggregates &aggregates)
    : n(aggregates.block_size), ones(blocks.local_size() * n)
{
  std::vector<std::uint64_t> numbers = local_keys(aggregates.constants);
  halo = parallel::Halo::for_entries(communicator, blocks, numbers).widened(n);
  rows.resize(halo.size() / n);
  diagonal = arena.allocate(rows.size() * n * n);
  const std::size_t n_stretches = parallel::n_threads();
  for (std::size_t t = 0; t < n_stretches; ++t)
    stretches.push_back({static_cast<unsigned>(t * rows.size() / n_stretches),
                         static_cast<unsigned>((t + 1) * rows.size() / n_stretches)});

  const std::vector<std::size_t> offsets = local_offsets(aggregates.constants);
  const auto assemble = [&](std::size_t t)
  {
    const Stretch stretch = stretches[t];
    std::vector<std::size_t> touching;
    for (std::size_t s = 0; s < subdomains.size(); ++s)
      if (std::any_of(numbers.data() + offsets[s], numbers.data() + offsets[s + 1],
                      [&](std::uint64_t row) { return stretch.has(row); }))
        touching.push_back(s);
    for (const std::size_t s : touching)
      add_pattern(stretch, aggregates.constants[s].matrix, &numbers[offsets[s]]);
    std::fill(diagonal + stretch.begin * n * n, diagonal + stretch.end * n * n, 0.0);
    for (std::size_t r = stretch.begin; r < stretch.end; ++r)
    {
      rows[r].values = arena.allocate(stride(rows[r]) * n);
      std::fill_n(rows[r].values, stride(rows[r]) * n, 0.0);
    }
    for (const std::size_t s : touching)
      add_values(stretch, subdomains[s], aggregates.block_of[s], &numbers[offsets[s]]);
  };
  parallel::collectively(communicator, [&] { parallel::for_each(n_stretches, assemble); });

  exchange_diagonal([&](double *column) { halo.add_to_owners(column); });
  parallel::collectively(
      communicator,
      [&] { parallel::for_each(blocks.local_size(), [&](std::size_t r) { factor_diagonal(r); }); });
  exchange_diagonal([&](double *column) { halo.update_copies(column); });
  parallel::for_each(rows.size(), [&](std::size_t r) { scale(r); });
}

void BlockMatrix::add_pattern(Stretch stretch, const SparseMatrix &constants, RowNumbers row_of)
{
  const auto add = [&](std::uint64_t row, std::uint64_t column)
  {
    std::vector<unsigned> &columns = rows[row].columns;
    if (stretch.stores(row, column) && std::count(columns.begin(), columns.end(), column) == 0)
      columns.push_back(static_cast<unsigned>(column));
  };
  constants.for_each_entry(
      [&](unsigned i, unsigned j, double)
      {
        add(row_of[i], row_of[j]);
        add(row_of[j], row_of[i]);
      });
}

void BlockMatrix::add_values(Stretch stretch, const Subdomain &subdomain,
                             const std::vector<unsigned> &block_of, RowNumbers row_of)
{
  std::vector<std::size_t> place(subdomain.size());
  for (unsigned i = 0; i < subdomain.size(); ++i)
    place[i] = subdomain.keys[i] % n;
  const auto block = [&](std::uint64_t row, std::uint64_t column)
  {
    const std::vector<unsigned> &columns = rows[row].columns;
    return rows[row].values +
           (std::find(columns.begin(), columns.end(), column) - columns.begin()) * n;
  };

  const SparseMatrix &matrix = subdomain.matrix;
  for (unsigned i = 0; i < matrix.size(); ++i)
    for (unsigned first = matrix.row_start[i], last = first; first < matrix.row_start[i + 1];
         first = last)
    {
      // A run of entries in one block.
      const unsigned other = block_of[matrix.columns[first]];
      while (last < matrix.row_start[i + 1] && block_of[matrix.columns[last]] == other)
        ++last;
      const auto add = [&](double *values, std::size_t step)
      {
        for (unsigned e = first; e < last; ++e)
          values[place[matrix.columns[e]] * step] += matrix.values[e];
      };
      const std::uint64_t row = row_of[block_of[i]];
      const std::uint64_t column = row_of[other];
      if (stretch.stores(row, column))
        add(block(row, column) + place[i] * stride(rows[row]), 1);
      if (stretch.stores(column, row))
        add(block(column, row) + place[i], stride(rows[column]));
      if (row == column && stretch.has(row))
        add(diagonal + (row * n + place[i]) * n, 1);
    }
}

template <typename Exchange>
void BlockMatrix::exchange_diagonal(Exchange exchange)
{
  if (!halo.has_neighbors())
    return;
  std::vector<double> column(size());
  for (std::size_t j = 0; j < n; ++j)
  {
    for (std::size_t r = 0; r < rows.size(); ++r)
      std::copy_n(diagonal + (r * n + j) * n, n, &column[r * n]);
    exchange(column.data());
    for (std::size_t r = 0; r < rows.size(); ++r)
      std::copy_n(&column[r * n], n, diagonal + (r * n + j) * n);
  }
}

void BlockMatrix::factor_diagonal(std::size_t row)
{
  double *const values = diagonal + row * n * n;
  dense::Matrix factor(n, n);
  for (std::size_t j = 0; j < n; ++j)
    for (std::size_t i = j; i < n; ++i)
      factor(i, j) = values[j * n + i] + (i > j ? values[i * n + j] : 0);
  const std::vector<double> no_springs(n);
  for (const double pivot : dense::eliminate(factor, n, no_springs.data(), 0))
    if (!(pivot > 0))
      throw std::domain_error("A cell's block of the matrix is not positive definite.");
  const dense::Matrix upper = dense::divide(dense::Matrix::identity(n), factor);
  for (std::size_t j = 0; j < n; ++j)
  {
    ones[row * n + j] = std::accumulate(&factor(j, j), factor.column(j) + n, 0.0);
    for (std::size_t i = 0; i < n; ++i)
      values[j * n + i] = upper(j, i);
  }
}

void BlockMatrix::scale(std::size_t r)
{
  const auto subtract = dense::kernels().subtract_thin;
  const Row &row = rows[r];
  const std::size_t m = stride(row);
  thread_local std::vector<double> half;
  half.assign(m * n, 0.0);
  subtract(m, n, n, row.values, m, diagonal + r * n * n, n, 1, half.data(), m);
  std::fill_n(row.values, m * n, 0.0);
  for (std::size_t c = 0; c < row.columns.size(); ++c)
    subtract(n, n, n, diagonal + row.columns[c] * n * n, n, &half[c * n], 1, m, row.values + c * n,
             m);
}

void BlockMatrix::subtract_product(double *x, double *y) const
{
  const auto product = dense::kernels().product;
  const auto subtract = [this](const double *from, double *to)
  { std::transform(to, to + n, from, to, std::minus<>()); };
  const auto multiply = [&](std::size_t t)
  {
    thread_local std::vector<double> work;
    for (std::size_t r = stretches[t].begin; r < stretches[t].end; ++r)
    {
      const auto &[columns, values] = rows[r];
      const std::size_t m = stride(rows[r]);
      work.resize(std::max(work.size(), m + n));
      double *const stacked = work.data() + n;
      for (std::size_t c = 0; c < columns.size(); ++c)
        std::copy_n(x + columns[c] * n, n, stacked + c * n);
      std::fill(stacked + columns.size() * n, stacked + m, 0.0);
      product(m, n, values, m, true, stacked, work.data());
      subtract(work.data(), y + r * n);
      if (r * n < n_owned())
        subtract(x + r * n, y + r * n);
      product(m, n, values, m, false, x + r * n, stacked);
      for (std::size_t c = 0; c < columns.size(); ++c)
        if (stretches[t].has(columns[c]))
          subtract(stacked + c * n, y + columns[c] * n);
    }
  };
  halo.update_copies(x);
  std::fill(y + n_owned(), y + size(), 0.0);
  parallel::for_each(stretches.size(), multiply);
  halo.add_to_owners(y);
}

void BlockMatrix::scale_rhs(double *x) const
{
  parallel::for_each_item(static_cast<unsigned>(n_owned() / n),
                          [&](unsigned r)
                          {
                            double *const values = x + r * n;
                            for (std::size_t j = n; j-- > 0;)
                            {
                              const double *column = diagonal + (r * n + j) * n;
                              const double value = values[j];
                              values[j] *= column[j];
                              for (std::size_t i = j + 1; i < n; ++i)
                                values[i] += column[i] * value;
                            }
                          });
}

void BlockMatrix::unscale_solution(double *x) const
{
  parallel::for_each_item(static_cast<unsigned>(n_owned() / n),
                          [&](unsigned r)
                          {
                            double *const values = x + r * n;
                            for (std::size_t j = 0; j < n; ++j)
                              values[j] = std::inner_product(values + j, values + n,
                                                             diagonal + (r * n + j) * n + j, 0.0);
                          });
}
} // namespace tessera::substructuring
