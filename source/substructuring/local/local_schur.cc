#include "tessera/substructuring/local/local_schur.h"

#include <algorithm>
#include <cassert>
#include <cstring>
#include <numeric>
#include <stdexcept>
#include <utility>

namespace tessera::substructuring
{
using dense::padded;
using dense::tile;

namespace
{
/// Gathers a front's rows of @p x, runs a triangular solve and scatters the first @p written.
template <typename Number, typename Solve>
void substitute(const EliminationTree::Front &front, std::size_t written, Number *x, Number *work,
                Solve solve)
{
  const std::size_t n = front.n_interior;
  std::fill_n(work + padded(n) - tile, tile, Number{});
  for (std::size_t r = 0; r < n; ++r)
    work[r] = x[front.rows[r]];
  solve(padded(n));
  for (std::size_t r = 0; r < written; ++r)
    x[front.rows[r]] = work[r];
}

double *at_least(std::size_t size, dense::AlignedVector &storage)
{
  if (storage.size() < size)
  {
    storage = {};
    storage.resize(size);
  }
  return storage.data();
}

double *thread_workspace(std::size_t size)
{
  thread_local dense::AlignedVector workspace;
  return at_least(size, workspace);
}

std::size_t factor_size(const EliminationTree &tree)
{
  return tree.factor_size + tree.couplings.size();
}

double *thread_factor(const EliminationTree &tree)
{
  thread_local dense::AlignedVector factor;
  return at_least(factor_size(tree) + 1, factor);
}
} // namespace

void require_semidefinite(double pivot, double magnitude, double largest)
{
  if (!(pivot >= -std::max(1e-11 * largest, 1e-6 * magnitude)))
    throw std::domain_error("A subdomain's matrix is not positive semidefinite.");
}

LocalSchur::LocalSchur(const Subdomain &subdomain, std::shared_ptr<const EliminationTree> shared,
                       const double *only_load, dense::Arena &arena)
    : tree(std::move(shared)), n_unknowns(subdomain.size()),
      schur_complement(arena.allocate(dense::packed_size(size(), padded(size()))))
{
  for (unsigned i = 0; i < subdomain.size(); ++i)
    largest = std::max(largest, subdomain.magnitude(i));
  const std::vector<unsigned> &interface = tree->fronts.back().rows;
  interface_magnitudes.reserve(size());
  for (const unsigned i : interface)
    interface_magnitudes.push_back(subdomain.magnitude(i));

  if (only_load == nullptr || tree->factor_size > small_factor)
  {
    kept_factor = arena.allocate(factor_size(*tree));
    factorize(subdomain, kept_factor, schur_complement);
    return;
  }
  source = &subdomain;
  load = only_load;
  double *const factor = is_zero(load) ? nullptr : thread_factor(*tree);
  factorize(subdomain, factor, schur_complement);
  if (factor == nullptr)
    return;
  std::vector<double> x(load, load + n_unknowns);
  load_energy = condense(factor, x.data());
  condensed_load.reserve(size());
  for (const unsigned i : interface)
    condensed_load.push_back(x[i]);
}

std::size_t LocalSchur::memory() const
{
  std::size_t shared = dense::memory_of(tree->fronts, tree->couplings);
  for (const EliminationTree::Front &front : tree->fronts)
    shared += dense::memory_of(front.rows, front.position, front.run, front.entries);
  return shared / tree.use_count() + dense::memory_of(interface_magnitudes, condensed_load);
}

double *LocalSchur::surrender()
{
  has_complement = false;
  return schur_complement;
}

void LocalSchur::restore(const Subdomain &subdomain)
{
  if (!std::exchange(has_complement, true))
    factorize(subdomain, nullptr, schur_complement);
}

void LocalSchur::factorize(const Subdomain &subdomain, double *factor, double *complement) const
{
  assert(subdomain.size() == n_unknowns);
  const dense::Kernels &kernels = dense::kernels();
  const std::vector<double> &values = subdomain.matrix.values;
  // The fronts read them in no order.
  for (std::size_t e = 0; e < std::min(values.size(), small_factor); e += tile)
    __builtin_prefetch(&values[e], 0, 2);
  double *const work = thread_workspace(tree->workspace_size + 2 * tree->largest_front);
  double *const magnitudes = work + tree->workspace_size;
  double *const pivots = magnitudes + tree->largest_front;
  const bool with_interface = complement != nullptr;
  const auto n_rows = [&](const EliminationTree::Front &front)
  { return with_interface ? front.rows.size() : front.n_interior; };

  for (const EliminationTree::Front &front : tree->fronts)
  {
    for (const unsigned f : front.opens)
      kernels.clear_lower(padded(n_rows(tree->fronts[f])), work + tree->fronts[f].workspace_offset,
                          dense::stride_for(tree->fronts[f].rows.size()));
    double *const a = work + front.workspace_offset;
    const std::size_t n_entries = with_interface ? front.entries.size() : front.n_interior_entries;
    for (std::size_t e = 0; e < n_entries; ++e)
      a[front.entries[e].second] += values[front.entries[e].first];
    const std::size_t k = front.n_pivots;
    if (k == 0)
      break;

    const std::size_t stride = dense::stride_for(front.rows.size());
    for (std::size_t p = 0; p < k; ++p)
      magnitudes[p] = subdomain.magnitude(front.rows[p]);
    kernels.cholesky(padded(n_rows(front)), k, a, stride, {magnitudes, zero_pivot / 100, pivots});
    for (std::size_t p = 0; p < k; ++p)
      if (!(pivots[p] > 0))
        require_semidefinite(pivots[p], magnitudes[p], largest);
    if (factor != nullptr)
      kernels.pack(padded(front.n_interior), k, a, stride, factor + front.factor_offset);
    const EliminationTree::Front &parent = tree->fronts[front.parent];
    kernels.extend_add(n_rows(front) - k, a + k * stride + k, stride, front.position.data(),
                       front.run.data(), work + parent.workspace_offset,
                       dense::stride_for(parent.rows.size()));
  }

  if (with_interface)
    kernels.pack(padded(size()), padded(size()), work, dense::stride_for(size()), complement);
  if (factor != nullptr)
    std::transform(tree->couplings.begin(), tree->couplings.end(), factor + tree->factor_size,
                   [&](const auto &coupling) { return values[coupling.value]; });
}

const double *LocalSchur::interior_factor() const
{
  if (source == nullptr)
    return kept_factor;
  double *const factor = thread_factor(*tree);
  factorize(*source, factor, nullptr);
  return factor;
}

template <typename Number>
void LocalSchur::solve_interior(const double *factor, Number *x) const
{
  const auto forward = dense::vector_kernels<Number>().forward;
  thread_local std::vector<Number> storage;
  storage.resize(std::max(storage.size(), tree->largest_front));
  Number *const work = storage.data();
  for (auto front = tree->fronts.begin(); front + 1 != tree->fronts.end(); ++front)
    substitute(*front, front->n_interior, x, work,
               [&](std::size_t n)
               { forward(n, front->n_pivots, factor + front->factor_offset, work); });
  const auto backward = dense::vector_kernels<Number>().backward;
  for (auto front = tree->fronts.rbegin() + 1; front != tree->fronts.rend(); ++front)
    substitute(*front, front->n_pivots, x, work,
               [&](std::size_t n)
               { backward(n, front->n_pivots, factor + (front - 1)->factor_offset, work); });
}

bool LocalSchur::is_zero(const double *x) const
{
  return std::all_of(x, x + n_unknowns, [](double value) { return value == 0; });
}

template <typename Number>
Number LocalSchur::condense(const double *factor, Number *x) const
{
  thread_local std::vector<Number> interior;
  interior.assign(x, x + n_unknowns);
  solve_interior(factor, interior.data());
  for (const unsigned i : tree->fronts.back().rows)
    interior[i] = {};
  const double *value = factor + tree->factor_size;
  for (const EliminationTree::Coupling &coupling : tree->couplings)
    x[coupling.interface] -= *value++ * interior[coupling.interior];
  return std::transform_reduce(interior.begin(), interior.end(), x, Number{});
}

double LocalSchur::condense(double *x) const
{
  // Without sources, most subdomains have no load.
  if (is_zero(x))
    return 0;
  if (load == nullptr || !std::equal(x, x + n_unknowns, load))
    return condense(interior_factor(), x);
  for (std::size_t i = 0; i < size(); ++i)
    x[tree->fronts.back().rows[i]] = condensed_load[i];
  return load_energy;
}

dense::Lanes LocalSchur::condense(dense::Lanes *x) const
{
  return condense(interior_factor(), x);
}

template <typename Number>
void LocalSchur::extend(Number *x) const
{
  const double *const factor = interior_factor();
  const double *value = factor + tree->factor_size;
  for (const EliminationTree::Coupling &coupling : tree->couplings)
    x[coupling.interior] -= *value++ * x[coupling.interface];
  solve_interior(factor, x);
}

template <typename Number>
void LocalSchur::multiply(Number *x) const
{
  assert(has_complement);
  thread_local std::vector<Number> given;
  given.assign(x, x + size());
  given.resize(padded(size()));
  dense::vector_kernels<Number>().symmetric_product(given.size(), schur_complement, given.data(),
                                                    x);
}

template void LocalSchur::extend(double *) const;
template void LocalSchur::extend(dense::Lanes *) const;
template void LocalSchur::multiply(double *) const;
template void LocalSchur::multiply(dense::Lanes *) const;

void LocalSchur::extract(std::size_t begin, dense::Matrix &block) const
{
  assert(has_complement && block.rows() == block.columns() && begin + block.rows() <= size());
  const std::size_t end = begin + block.rows();
  // One tile after the other, as they lie in memory.
  for (std::size_t panel = begin / tile * tile; panel < end; panel += tile)
  {
    const double *from = schur_complement + dense::packed_size(size(), panel);
    for (std::size_t first = panel; first < end; first += tile, from += tile * tile)
      for (std::size_t j = std::max(panel, begin); j < std::min(panel + tile, end); ++j)
      {
        const double *const column = from + (j - panel) * tile;
        double *const to = block.column(j - begin);
        if (first >= begin && first + tile <= end)
          std::memcpy(to + (first - begin), column, tile * sizeof(double));
        else
          for (std::size_t i = std::max(first, begin); i < std::min(first + tile, end); ++i)
            to[i - begin] = column[i - first];
      }
  }
}
} // namespace tessera::substructuring
