#include "tessera/multilevel/aggregates/level.h"

namespace tessera::multilevel
{
Layout::Layout(MPI_Comm communicator, const std::vector<Part> &parts) : comm(communicator)
{
  std::size_t n_owned = 0;
  std::size_t n_shared = 0;
  for (const Part &part : parts)
  {
    extents.push_back({part.n_interior, part.n_owned, part.size(), n_owned});
    n_owned += part.n_owned;
    n_shared += part.n_owned - part.n_interior;
    entries.insert(entries.end(), part.copies.begin(), part.copies.end());
  }
  owned = parallel::Ranges(comm, n_owned);
  halo = parallel::Halo::for_entries(comm, parallel::Ranges(comm, n_shared), entries);
  shared.resize(halo.size());
}

std::vector<std::vector<double>> Layout::numbers() const
{
  std::vector<std::vector<double>> result = part_vectors<double>();
  for (std::size_t p = 0; p < extents.size(); ++p)
    std::iota(result[p].begin(), result[p].end(),
              static_cast<double>(owned.first() + extents[p].start));
  update_copies(result);
  return result;
}

SharedEntries::SharedEntries(const Layout &layout)
{
  for (const Layout::Extent &part : layout.parts())
    in.emplace_back(part.size - part.n_interior);
  out = in;
}

void SharedEntries::spread(const Layout &layout, const double *vector)
{
  for (std::size_t p = 0; p < in.size(); ++p)
  {
    const Layout::Extent &part = layout.parts()[p];
    std::copy(vector + part.start + part.n_interior, vector + part.start + part.n_owned,
              in[p].begin());
    std::fill(out[p].begin(), out[p].end(), 0.0);
  }
  layout.update_copies(in);
}

void SharedEntries::add_to(const Layout &layout, double *vector)
{
  layout.add_to_owners(out);
  for (std::size_t p = 0; p < out.size(); ++p)
  {
    const Layout::Extent &part = layout.parts()[p];
    for (unsigned i = part.n_interior; i < part.n_owned; ++i)
      vector[part.start + i] += out[p][i - part.n_interior];
  }
}

Level::Level(MPI_Comm communicator, std::vector<Part> given)
    : parts(std::move(given)), layout(std::make_shared<Layout>(communicator, parts)),
      shared(*layout)
{
}

void Level::multiply(double *out, const double *in) const
{
  const std::vector<Layout::Extent> &extents = layout->parts();
  shared.spread(*layout, in);
  const auto multiply_part = [&](std::size_t p)
  {
    const Part &part = parts[p];
    const unsigned n = part.n_interior;
    // Row i is the first to write y_i, since the rows before it have only lower columns.
    const auto multiply_rows = [&](unsigned begin, unsigned end, auto x, auto y)
    {
      for (unsigned i = begin; i < end; ++i)
      {
        const double own = x(i);
        double sum = part.diagonal[i] * own;
        part.lower.for_each_in_row(i,
                                   [&](unsigned j, double entry)
                                   {
                                     sum += entry * x(j);
                                     y(j) += entry * own;
                                   });
        y(i) = sum;
      }
    };
    const double *const x = in + extents[p].start;
    double *const y = out + extents[p].start;
    std::fill(y + n, y + part.n_owned, 0.0);
    multiply_rows(
        0, n, [x](unsigned i) { return x[i]; }, [y](unsigned i) -> double & { return y[i]; });
    multiply_rows(
        n, part.size(), [&](unsigned i) { return i < n ? x[i] : shared.in[p][i - n]; },
        [&](unsigned i) -> double & { return i < n ? y[i] : shared.out[p][i - n]; });
  };
  parallel::for_each(parts.size(), multiply_part);
  shared.add_to(*layout, out);
}

std::vector<std::vector<double>> Level::diagonal() const
{
  std::vector<std::vector<double>> result(parts.size());
  parallel::for_each(parts.size(), [&](std::size_t p) { result[p] = parts[p].diagonal; });
  layout->sum_copies(result);
  return result;
}

std::vector<double> Level::owned_diagonal() const
{
  std::vector<double> result;
  result.reserve(layout->range().local_size());
  for (std::size_t p = 0; p < parts.size(); ++p)
  {
    const auto first = parts[p].diagonal.begin();
    result.insert(result.end(), first, first + parts[p].n_interior);
    result.resize(result.size() + parts[p].n_owned - parts[p].n_interior);
    shared.out[p].assign(first + parts[p].n_interior, parts[p].diagonal.end());
  }
  shared.add_to(*layout, result.data());
  return result;
}

double Level::n_entries() const
{
  std::uint64_t n = 0;
  for (const Part &part : parts)
    n += part.lower.values.size() + part.size();
  return static_cast<double>(parallel::sum(layout->communicator(), n));
}

std::vector<Subdomain> Level::subdomains() const
{
  const std::vector<std::vector<double>> numbers = layout->numbers();
  std::vector<Subdomain> result;
  for (std::size_t p = 0; p < parts.size(); ++p)
    if (parts[p].size() > 0)
    {
      MatrixBuilder builder;
      for (unsigned i = 0; i < parts[p].size(); ++i)
        builder.add(i, i, parts[p].diagonal[i]);
      parts[p].lower.for_each_entry([&](unsigned i, unsigned j, double value)
                                    { builder.add(i, j, value); });
      Subdomain &subdomain = result.emplace_back();
      subdomain.keys.assign(numbers[p].begin(), numbers[p].end());
      subdomain.matrix = builder.finish(parts[p].size());
    }
  return numbered(layout->communicator(), std::move(result));
}

std::size_t Level::memory() const
{
  std::size_t bytes = layout->memory();
  for (const Part &part : parts)
    bytes += dense::memory_of(part.copies, part.diagonal, part.lower.row_start, part.lower.columns,
                              part.lower.values);
  return bytes;
}
} // namespace tessera::multilevel
