#include "tessera/multilevel/aggregates/prolongation.h"

#include "tessera/algebra/lists.h"
#include "tessera/multilevel/with_size.h"

namespace tessera::multilevel
{
namespace
{
/// Sums terms into the entries of a sparse row.
class RowSum
{
public:
  explicit RowSum(unsigned n_columns) : slots(n_columns), touched(n_columns + 1) {}

  /// `for_each(add)` calls `add(column, term)` for the terms of a row. Then this calls
  /// `visit(column, sum)` for its entries.
  template <typename ForEach, typename Visitor>
  void sum(ForEach for_each, Visitor visit)
  {
    std::size_t n = 0;
    Slot *const slot = slots.data();
    unsigned *const list = touched.data();
    // No branch asks whether a column is new, since none could be predicted.
    for_each(
        [&n, row = n_rows++, slot, list](unsigned j, double term)
        {
          list[n] = j;
          n += std::exchange(slot[j].row, row) != row ? 1 : 0;
          slot[j].sum += term;
        });
    for (std::size_t k = 0; k < n; ++k)
      visit(list[k], std::exchange(slot[list[k]].sum, 0));
  }

private:
  struct Slot
  {
    double sum = 0;
    unsigned row = none;
  };

  std::vector<Slot> slots;
  std::vector<unsigned> touched;
  unsigned n_rows = 0;
};

/// With A = H + H^T for a lower triangle H, this is (P^T H) P. Each row of P^T H is used as soon as
/// it is summed, because all of them together would be larger than the matrix.
template <typename Width>
SparseRows<double> half_product(const Part &fine, const Interpolation &p, Width width,
                                unsigned n_coarse)
{
  const auto for_each_weight = [&](auto emit)
  {
    for (unsigned i = 0; i < fine.size(); ++i)
      for (const Interpolation::Entry *entry = p.row(i);
           entry != p.row(i + 1) && entry->weight != 0; ++entry)
        emit(entry->column, i, entry->weight);
  };
  const auto transpose = SparseRows<float>::from_entries(n_coarse, for_each_weight);

  SparseRows<double> product;
  product.row_start.reserve(n_coarse + 1);
  product.columns.reserve(2 * p.entries.size());
  product.values.reserve(2 * p.entries.size());
  const auto store = [&](unsigned column, double value)
  {
    product.columns.push_back(column);
    product.values.push_back(value);
  };
  RowSum left(fine.size());
  RowSum whole(n_coarse);
  for (unsigned c = 0; c < n_coarse; ++c)
  {
    const auto terms_of_left = [&](auto add)
    {
      transpose.for_each_in_row(c,
                                [&](unsigned i, double weight)
                                {
                                  add(i, weight * fine.diagonal[i] / 2);
                                  fine.lower.for_each_in_row(i, [&](unsigned j, double entry)
                                                             { add(j, weight * entry); });
                                });
    };
    const auto terms_of_whole = [&](auto add)
    {
      left.sum(terms_of_left,
               [&, rows = p.entries.data()](std::size_t j, double entry)
               {
                 for (std::size_t k = 0; k < width; ++k)
                   add(rows[j * width + k].column, entry * rows[j * width + k].weight);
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
  const auto multiply = [&](std::size_t p)
  {
    Part &coarse = aggregates.parts[p];
    const Interpolation &rows = aggregates.interpolations[p];
    SparseRows<double> half;
    with_size(rows.width,
              [&](auto width) { half = half_product(fine.parts[p], rows, width, coarse.size()); });
    coarse.sum_entries([&](auto emit) { half.for_each_entry(emit); });
    for (double &entry : coarse.diagonal)
      entry *= 2;
  };
  parallel::for_each(fine.parts.size(), multiply);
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
  const auto multiply = [&](std::size_t p, auto width)
  {
    std::fill(vectors[p].begin(), vectors[p].end(), 0.0);
    double *const sums = vectors[p].data();
    const Interpolation::Entry *entry = rows[p].entries.data();
    for (const double residual : iterate.residual[p])
      for (std::size_t k = 0; k < width; ++k, ++entry)
        sums[entry->column] += entry->weight * residual;
  };
  parallel::for_each(rows.size(), [&](std::size_t p)
                     { with_size(rows[p].width, [&](auto width) { multiply(p, width); }); });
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
  const auto multiply = [&](std::size_t p, auto width)
  {
    const double *const values = vectors[p].data();
    const Interpolation::Entry *entry = rows[p].entries.data();
    for (double &solution : iterate.solution[p])
    {
      double sum = 0;
      for (std::size_t k = 0; k < width; ++k, ++entry)
        sum += entry->weight * values[entry->column];
      solution += sum;
    }
  };
  parallel::for_each(rows.size(), [&](std::size_t p)
                     { with_size(rows[p].width, [&](auto width) { multiply(p, width); }); });
}

std::size_t Prolongation::memory() const
{
  std::size_t bytes = layout->memory();
  for (std::size_t p = 0; p < rows.size(); ++p)
    bytes += dense::memory_of(rows[p].entries, vectors[p]);
  return bytes;
}
} // namespace tessera::multilevel
