#include "tessera/multilevel/aggregates/gauss_seidel.h"

#include "tessera/support/parallel/failure.h"

#include <cmath>

namespace tessera::multilevel
{
namespace
{
/// @p value minus the product of row @p i with @p x.
double minus_row(double value, const SparseRows<float> &lower, unsigned i, const double *x)
{
  lower.for_each_in_row(i, [&](unsigned j, float entry) { value -= entry * x[j]; });
  return value;
}

/// Subtracts @p value times the mirror image of row @p i from @p y.
void subtract_column(double value, const SparseRows<float> &lower, unsigned i, double *y)
{
  lower.for_each_in_row(i, [&](unsigned j, float entry) { y[j] -= entry * value; });
}

/// Processors do not foresee a sweep that takes the rows backwards, and each row forwards. On rows
/// of changing length, this request saved a third of such a sweep.
void request_earlier_rows(const SparseRows<float> &lower, unsigned i)
{
  constexpr unsigned distance = 256;
  constexpr unsigned per_line = 16;
  unsigned e = std::max(lower.row_start[i], distance);
  do
  {
    __builtin_prefetch(lower.columns.data() + (e - distance));
    __builtin_prefetch(lower.values.data() + (e - distance));
  } while ((e += per_line) < lower.row_start[i + 1]);
}

/// Calls `visit(row, column, entry)` for the entries that couple two shared unknowns.
template <typename Visitor>
void for_each_shared_entry(const SparseRows<float> &lower, unsigned n_interior, Visitor visit)
{
  for (unsigned i = n_interior; i < lower.size(); ++i)
    lower.for_each_in_row(i,
                          [&](unsigned j, float entry)
                          {
                            if (j >= n_interior)
                              visit(i, j, entry);
                          });
}

/// Returns the entries of @p part times `scale[i] * scale[j] / largest`, but for those that go to
/// @p subdiagonal.
SparseRows<float> scaled_rows(const Part &part, const std::vector<double> &scale, double largest,
                              std::vector<float> &subdiagonal)
{
  // On cubes, up to half of the entries are terms that have cancelled but for rounding errors. They
  // are a million times smaller than what single precision loses of the others.
  constexpr double noise = 1e-13;
  SparseRows<float> rows;
  rows.row_start.reserve(part.size() + 1);
  rows.columns.reserve(part.lower.columns.size());
  rows.values.reserve(part.lower.columns.size());
  subdiagonal.assign(part.n_interior, 0);
  for (unsigned i = 0; i < part.size(); ++i)
  {
    const auto store = [&, factor = scale[i] / largest](unsigned j, double entry)
    {
      const auto scaled = static_cast<float>(entry * factor * scale[j]);
      if (j + 1 == i && i < part.n_interior)
        subdiagonal[i] = scaled;
      else if (!(std::abs(scaled) < noise))
      {
        rows.columns.push_back(j);
        rows.values.push_back(scaled);
      }
    };
    part.lower.for_each_in_row(i, store);
    rows.row_start.push_back(static_cast<unsigned>(rows.columns.size()));
  }
  return rows;
}
} // namespace

GaussSeidel::GaussSeidel(const Level &level)
    : layout(level.layout), lower(level.parts.size()), subdiagonal(level.parts.size()),
      factors(layout->part_vectors<float>()),
      weights(level.parts.size()), vectors{layout->part_vectors<double>(),
                                           layout->part_vectors<double>()}
{
  std::vector<std::vector<double>> diagonal = level.diagonal();
  bool is_positive = true;
  for (const std::vector<double> &entries : diagonal)
    for (const double entry : entries)
    {
      largest = std::max(largest, entry);
      is_positive = is_positive && entry > 0;
    }
  if (parallel::any(layout->communicator(), !is_positive))
    throw parallel::SharedFailure(parallel::SharedFailure::Cause::indefinite,
                                  "The matrix is not positive definite.");
  largest = parallel::maximum(layout->communicator(), largest);

  const auto scale_part = [&](std::size_t p)
  {
    const Part &part = level.parts[p];
    std::vector<double> &scale = diagonal[p];
    for (unsigned i = 0; i < part.size(); ++i)
      factors[p][i] = static_cast<float>(scale[i] = std::sqrt(largest / scale[i]));
    lower[p] = scaled_rows(part, scale, largest, subdiagonal[p]);
    weights[p].resize(part.size() - part.n_interior);
    for_each_shared_entry(lower[p], part.n_interior,
                          [&](unsigned i, unsigned j, float entry)
                          {
                            weights[p][i - part.n_interior] += std::abs(entry);
                            weights[p][j - part.n_interior] += std::abs(entry);
                          });
  };
  parallel::for_each(level.parts.size(), scale_part);
  shared_residual = weights;
  layout->add_to_owners(weights);
  for (std::vector<double> &of_part : weights)
    for (double &weight : of_part)
      weight = 1 / (1 + weight / 2);
}

void GaussSeidel::relax_shared(Iterate &iterate) const
{
  layout->add_to_owners(shared_residual);
  for (std::size_t p = 0; p < lower.size(); ++p)
  {
    const Layout::Extent &part = layout->parts()[p];
    for (unsigned i = part.n_interior; i < part.n_owned; ++i)
      iterate.solution[p][i] +=
          weights[p][i - part.n_interior] * shared_residual[p][i - part.n_interior];
  }
  layout->update_copies(iterate.solution);
}

GaussSeidel::Iterate &GaussSeidel::start(const double *rhs) const
{
  const auto sweep = [&](std::size_t p)
  {
    const Layout::Extent part = layout->parts()[p];
    double *const x = vectors.solution[p].data();
    double *const r = vectors.residual[p].data();
    const float *const link = subdiagonal[p].data();
    const auto scaled_rhs = [given = rhs + part.start, factor = factors[p].data()](unsigned i)
    { return given[i] * factor[i]; };
    double last = 0;
    for (unsigned i = 0; i < part.n_interior; ++i)
    {
      x[i] = last = minus_row(scaled_rhs(i), lower[p], i, x) - link[i] * last;
      r[i] = 0;
      r[i > 0 ? i - 1 : 0] = -link[i] * last;
      subtract_column(last, lower[p], i, r);
    }
    for (unsigned i = part.n_interior; i < part.size; ++i)
    {
      x[i] = 0;
      shared_residual[p][i - part.n_interior] =
          minus_row(i < part.n_owned ? scaled_rhs(i) : 0, lower[p], i, x);
    }
  };
  parallel::for_each(lower.size(), sweep);
  relax_shared(vectors);

  const auto complete_residual = [&](std::size_t p)
  {
    const Layout::Extent part = layout->parts()[p];
    const double *const x = vectors.solution[p].data();
    double *const r = vectors.residual[p].data();
    for (unsigned i = part.n_interior; i < part.size; ++i)
    {
      r[i] = shared_residual[p][i - part.n_interior] - (i < part.n_owned ? x[i] : 0);
      subtract_column(x[i], lower[p], i, r);
    }
    for_each_shared_entry(lower[p], part.n_interior,
                          [&](unsigned i, unsigned j, float entry) { r[i] -= entry * x[j]; });
    std::copy(r + part.n_interior, r + part.size, shared_residual[p].begin());
  };
  parallel::for_each(lower.size(), complete_residual);
  return vectors;
}

/// With L for the lower triangle, the first sweep has solved x + L x = b. So the second needs no b:
/// for a correction e, it solves y + L^T y = b - L (x + e) = x - L e.
void GaussSeidel::finish(Iterate &iterate, double *solution) const
{
  const auto correct_shared = [&](std::size_t p)
  {
    const Layout::Extent part = layout->parts()[p];
    const double *const e = iterate.residual[p].data();
    const auto r = [&](unsigned i) -> double & { return shared_residual[p][i - part.n_interior]; };
    for (unsigned i = part.n_interior; i < part.size; ++i)
    {
      iterate.solution[p][i] += e[i];
      r(i) = minus_row(r(i) - (i < part.n_owned ? e[i] : 0), lower[p], i, e);
    }
    for_each_shared_entry(lower[p], part.n_interior,
                          [&](unsigned i, unsigned j, float entry) { r(j) -= entry * e[i]; });
  };
  parallel::for_each(lower.size(), correct_shared);
  relax_shared(iterate);

  const auto sweep = [&](std::size_t p)
  {
    const Layout::Extent part = layout->parts()[p];
    double *const x = iterate.solution[p].data();
    const double *const e = iterate.residual[p].data();
    const auto write = [inverse = 1 / largest, out = solution + part.start,
                        factor = factors[p].data()](unsigned i, double value)
    { out[i] = inverse * value * factor[i]; };
    // A row spoils only the entries before it, which have been read by then.
    for (unsigned i = part.n_interior; i < part.size; ++i)
    {
      if (i < part.n_owned)
        write(i, x[i]);
      subtract_column(x[i], lower[p], i, x);
    }
    const float *const link = subdiagonal[p].data();
    double from_next = 0;
    for (unsigned i = part.n_interior; i-- > 0;)
    {
      request_earlier_rows(lower[p], i);
      // The terms that wait for the rows before come last.
      const double value =
          minus_row(-link[i] * e[i > 0 ? i - 1 : 0], lower[p], i, e) + x[i] - from_next;
      from_next = link[i] * value;
      subtract_column(value, lower[p], i, x);
      write(i, value);
    }
  };
  parallel::for_each(lower.size(), sweep);
}

std::size_t GaussSeidel::memory() const
{
  std::size_t bytes = 0;
  for (std::size_t p = 0; p < lower.size(); ++p)
    bytes += dense::memory_of(lower[p].row_start, lower[p].columns, lower[p].values, subdiagonal[p],
                              factors[p], weights[p], shared_residual[p], vectors.solution[p],
                              vectors.residual[p]);
  return bytes;
}
} // namespace tessera::multilevel
