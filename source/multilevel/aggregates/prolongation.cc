#include "tessera/multilevel/aggregates/prolongation.h"

#include "tessera/algebra/lists.h"
#include "tessera/multilevel/with_size.h"

namespace tessera::multilevel
{
namespace
{
/// Calls `body(block, width)` with the size and the number of the blocks in a row of @p p. The
/// loops over a block need a constant size. Blocks of another size than that of elasticity in 3D
/// count as single entries.
template <typename Body>
void with_blocks(const Interpolation &p, Body body)
{
  if (p.block == 6)
    body(std::integral_constant<std::size_t, 6>(), std::size_t{p.width} / 6);
  else
    with_size(p.width, [&](auto width) { body(std::integral_constant<std::size_t, 1>(), width); });
}

/// Sums terms into the entries of a sparse row, each of which has @p n numbers.
template <std::size_t n>
class RowSum
{
public:
  using Sum = std::array<double, n>;

  explicit RowSum(unsigned n_columns) : slots(n_columns), touched(n_columns + 1) {}

  /// `for_each(entry)` adds the terms of a row to `entry(column)`. Then this calls
  /// `visit(column, sum)` for its entries.
  template <typename ForEach, typename Visitor>
  void sum(ForEach for_each, Visitor visit)
  {
    std::size_t length = 0;
    Slot *const slot = slots.data();
    unsigned *const list = touched.data();
    // No branch asks whether a column is new, since none could be predicted.
    for_each(
        [&length, row = n_rows++, slot, list](unsigned j) -> Sum &
        {
          list[length] = j;
          length += std::exchange(slot[j].row, row) != row ? 1 : 0;
          return slot[j].sum;
        });
    for (std::size_t k = 0; k < length; ++k)
      visit(list[k], std::exchange(slot[list[k]].sum, {}));
  }

private:
  struct Slot
  {
    Sum sum{};
    unsigned row = none;
  };

  std::vector<Slot> slots;
  std::vector<unsigned> touched;
  unsigned n_rows = 0;
};

/// P^T, in blocks of @p n rows.
template <std::size_t n>
SparseRows<std::array<float, n>> transposed(const Interpolation &p, unsigned n_fine,
                                            unsigned n_blocks)
{
  const auto for_each_block = [&](auto emit)
  {
    for (unsigned i = 0; i < n_fine; ++i)
      for (const Interpolation::Entry *entry = p.row(i); entry != p.row(i + 1); entry += n)
      {
        std::array<float, n> weights{};
        std::transform(entry, entry + n, weights.begin(),
                       std::mem_fn(&Interpolation::Entry::weight));
        if (weights != std::array<float, n>{})
          emit(entry->column / n, i, weights);
      }
  };
  return SparseRows<std::array<float, n>>::from_entries(n_blocks, for_each_block);
}

/// With A = H + H^T for a lower triangle H, this is (P^T H) P, in blocks of n x n by columns. Each
/// row of P^T H is used as soon as it is summed, because all of them together would be larger than
/// the matrix.
template <std::size_t n, typename Width>
SparseRows<std::array<double, n * n>> half_product(const Part &fine, const Interpolation &p,
                                                   Width width, unsigned n_blocks)
{
  const auto transpose = transposed<n>(p, fine.size(), n_blocks);
  SparseRows<std::array<double, n * n>> product;
  product.row_start.reserve(n_blocks + 1);
  product.columns.reserve(2 * p.entries.size() / (n * n * n));
  product.values.reserve(product.columns.capacity());
  const auto store = [&](unsigned column, const std::array<double, n * n> &value)
  {
    product.columns.push_back(column);
    product.values.push_back(value);
  };
  const auto add = [](double *sum, double factor, const std::array<double, n> &terms)
  {
    for (std::size_t m = 0; m < n; ++m)
      sum[m] += factor * terms[m];
  };
  RowSum<n> left(fine.size());
  RowSum<n * n> whole(n_blocks);
  for (unsigned c = 0; c < n_blocks; ++c)
  {
    const auto terms_of_left = [&](auto sum)
    {
      transpose.for_each_in_row(c,
                                [&](unsigned i, const std::array<float, n> &given)
                                {
                                  std::array<double, n> weights{};
                                  std::copy(given.begin(), given.end(), weights.begin());
                                  add(sum(i).data(), fine.diagonal[i] / 2, weights);
                                  fine.lower.for_each_in_row(i,
                                                             [&](unsigned j, double entry) {
                                                               add(sum(j).data(), entry, weights);
                                                             });
                                });
    };
    const auto terms_of_whole = [&](auto sum)
    {
      left.sum(terms_of_left,
               [&, rows = p.entries.data()](std::size_t j, const std::array<double, n> &entries)
               {
                 for (std::size_t k = 0; k < width; ++k)
                 {
                   const Interpolation::Entry *const right = rows + (j * width + k) * n;
                   double *const block = sum(right->column / n).data();
                   for (std::size_t m = 0; m < n; ++m)
                     add(block + m * n, right[m].weight, entries);
                 }
               });
    };
    whole.sum(terms_of_whole, store);
    product.row_start.push_back(static_cast<unsigned>(product.columns.size()));
  }
  return product;
}
} // namespace

Level galerkin_level(const Level &fine, Aggregates &aggregates)
{
  const auto multiply = [&](std::size_t p, auto block, auto width)
  {
    constexpr std::size_t n = decltype(block)::value;
    Part &coarse = aggregates.parts[p];
    const auto half =
        half_product<n>(fine.parts[p], aggregates.interpolations[p], width, coarse.size() / n);
    coarse.sum_entries(
        [&](auto emit)
        {
          half.for_each_entry(
              [&](unsigned i, unsigned j, const std::array<double, n * n> &entries)
              {
                for (std::size_t e = 0; e < n * n; ++e)
                  emit(i * n + e % n, j * n + e / n, entries[e]);
              });
        });
    for (double &entry : coarse.diagonal)
      entry *= 2;
  };
  parallel::for_each(fine.parts.size(),
                     [&](std::size_t p) {
                       with_blocks(aggregates.interpolations[p],
                                   [&](auto... sizes) { multiply(p, sizes...); });
                     });
  return {fine.layout->communicator(), std::move(aggregates.parts)};
}

Prolongation::Prolongation(std::vector<Interpolation> interpolations, const GaussSeidel &smoother,
                           std::shared_ptr<const Layout> coarse)
    : rows(std::move(interpolations)), largest_diagonal(smoother.largest_diagonal()),
      layout(std::move(coarse)), vectors(layout->part_vectors<double>())
{
  const auto scale = [&](std::size_t p)
  {
    const std::vector<float> &scales = smoother.scales()[p];
    for (std::size_t i = 0; i < scales.size(); ++i)
      for (unsigned k = 0; k < rows[p].width; ++k)
        rows[p].row(i)[k].weight /= scales[i];
  };
  parallel::for_each(rows.size(), scale);
}

void Prolongation::restrict(const GaussSeidel::Iterate &iterate, double *coarse) const
{
  const auto multiply = [&](std::size_t p, auto block, auto width)
  {
    std::fill(vectors[p].begin(), vectors[p].end(), 0.0);
    double *const sums = vectors[p].data();
    const Interpolation::Entry *entry = rows[p].entries.data();
    for (const double residual : iterate.residual[p])
      for (std::size_t k = 0; k < width; ++k, entry += block)
        for (std::size_t m = 0; m < block; ++m)
          sums[entry->column + m] += entry[m].weight * residual;
  };
  parallel::for_each(rows.size(), [&](std::size_t p)
                     { with_blocks(rows[p], [&](auto... sizes) { multiply(p, sizes...); }); });
  layout->add_to_owners(vectors);
  for (std::size_t p = 0; p < rows.size(); ++p)
  {
    const Layout::Extent &part = layout->parts()[p];
    std::copy_n(vectors[p].begin(), part.n_owned, coarse + part.start);
  }
}

void Prolongation::prolong(const double *coarse, GaussSeidel::Iterate &iterate) const
{
  for (std::size_t p = 0; p < rows.size(); ++p)
  {
    const Layout::Extent &part = layout->parts()[p];
    std::transform(coarse + part.start, coarse + part.start + part.n_owned, vectors[p].begin(),
                   [factor = largest_diagonal](double value) { return factor * value; });
  }
  layout->update_copies(vectors);
  const auto multiply = [&](std::size_t p, auto block, auto width)
  {
    const double *const values = vectors[p].data();
    const Interpolation::Entry *entry = rows[p].entries.data();
    for (double &correction : iterate.residual[p])
    {
      double sum = 0;
      for (std::size_t k = 0; k < width; ++k, entry += block)
        for (std::size_t m = 0; m < block; ++m)
          sum += entry[m].weight * values[entry->column + m];
      correction = sum;
    }
  };
  parallel::for_each(rows.size(), [&](std::size_t p)
                     { with_blocks(rows[p], [&](auto... sizes) { multiply(p, sizes...); }); });
}

std::size_t Prolongation::memory() const
{
  std::size_t bytes = layout->memory();
  for (std::size_t p = 0; p < rows.size(); ++p)
    bytes += dense::memory_of(rows[p].entries, vectors[p]);
  return bytes;
}
} // namespace tessera::multilevel
