#include "tessera/multilevel/aggregates/prolongation.h"

#include "tessera/algebra/lists.h"
#include "tessera/algebra/row_builder.h"
#include "tessera/multilevel/with_size.h"

namespace tessera::multilevel
{
namespace
{
/// With A = H + H^T for a lower triangle H, this is P^T H P. H P would be larger than the matrix,
/// so only those of its rows are held that one batch of coarse rows needs.
SparseRows<double> half_product(const Part &fine, const Interpolation &p, unsigned n_coarse)
{
  const auto for_each_weight = [&](auto emit)
  {
    for (unsigned i = 0; i < fine.size(); ++i)
      for (const Interpolation::Entry *entry = p.row(i);
           entry != p.row(i + 1) && entry->weight != 0; ++entry)
        emit(entry->column, i, entry->weight);
  };
  const auto transpose = SparseRows<float>::from_entries(n_coarse, for_each_weight);

  // Rows on the border between two batches are computed twice, so batches must not be thin.
  const unsigned batch = std::max(n_coarse / 16, 1U << 14);
  RowBuilder product(n_coarse, n_coarse, 2 * p.entries.size());
  RowBuilder right(n_coarse, 0, 0);
  std::vector<unsigned> places(fine.size(), none);
  const auto multiply_row = [&](unsigned i, auto width)
  {
    places[i] = right.rows.size();
    right.add_row(
        [&](auto add)
        {
          const auto add_multiple = [&](unsigned j, double entry)
          {
            for (std::size_t k = 0; k < width; ++k)
              add(p.row(j)[k].column, entry * p.row(j)[k].weight);
          };
          add_multiple(i, fine.diagonal[i] / 2);
          fine.lower.for_each_in_row(i, add_multiple);
        });
  };
  for (unsigned first = 0; first < n_coarse; first += batch)
  {
    const unsigned end = std::min(first + batch, n_coarse);
    const unsigned *const needed = transpose.columns.data() + transpose.row_start[first];
    const unsigned *const needed_end = transpose.columns.data() + transpose.row_start[end];
    with_size(p.width,
              [&](auto width)
              {
                for (const unsigned *i = needed; i != needed_end; ++i)
                  if (places[*i] == none)
                    multiply_row(*i, width);
              });
    for (unsigned c = first; c < end; ++c)
      product.add_row(
          [&](auto add)
          {
            transpose.for_each_in_row(c,
                                      [&](unsigned i, float weight)
                                      {
                                        right.rows.for_each_in_row(places[i],
                                                                   [&](unsigned j, double entry)
                                                                   { add(j, weight * entry); });
                                      });
          });
    std::for_each(needed, needed_end, [&](unsigned i) { places[i] = none; });
    right.clear();
  }
  return std::move(product.rows);
}
} // namespace

Level galerkin_level(const Level &fine, Aggregates &aggregates)
{
  const auto multiply = [&](std::size_t p)
  {
    Part &coarse = aggregates.parts[p];
    const SparseRows<double> half =
        half_product(fine.parts[p], aggregates.interpolations[p], coarse.size());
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
