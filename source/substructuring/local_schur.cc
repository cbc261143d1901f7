#include "substructuring/local_schur.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace tessera::substructuring
{
using dense::padded;
using dense::tile;

namespace
{
/// Gathers a front's rows of @p x, runs a triangular solve and scatters the first @p written.
template <typename Solve>
void substitute(const EliminationTree::Front &front, std::size_t written, double *x, double *work,
                Solve solve)
{
  const std::size_t n = front.n_interior;
  std::fill_n(work + padded(n) - tile, tile, 0.0);
  for (std::size_t r = 0; r < n; ++r)
    work[r] = x[front.rows[r]];
  solve(padded(n));
  for (std::size_t r = 0; r < written; ++r)
    x[front.rows[r]] = work[r];
}

double *thread_workspace(std::size_t size)
{
  thread_local dense::AlignedVector workspace;
  if (workspace.size() < size)
  {
    workspace = {};
    workspace.resize(size);
  }
  return workspace.data();
}
} // namespace

void require_semidefinite(double pivot, double magnitude, double largest)
{
  if (!(pivot >= -std::max(1e-11 * largest, 1e-6 * magnitude)))
    throw std::domain_error("A subdomain's matrix is not positive semidefinite.");
}

LocalSchur::LocalSchur(const Subdomain &subdomain, std::shared_ptr<const EliminationTree> shared,
                       dense::Arena &arena)
    : tree(std::move(shared)), n_unknowns(subdomain.size())
{
  factor = arena.allocate(tree->factor_size + tree->couplings.size());
  couplings = factor + tree->factor_size;
  std::transform(tree->couplings.begin(), tree->couplings.end(), couplings,
                 [&](const auto &coupling) { return subdomain.matrix.values[coupling.value]; });
  schur_complement = arena.allocate(dense::packed_size(size(), padded(size())));
  for (unsigned i = 0; i < subdomain.size(); ++i)
    largest = std::max(largest, subdomain.magnitude(i));
  interface_magnitudes.reserve(size());
  for (const unsigned i : tree->fronts.back().rows)
    interface_magnitudes.push_back(subdomain.magnitude(i));
  restore(subdomain);
}

double *LocalSchur::surrender()
{
  has_complement = false;
  return schur_complement;
}

void LocalSchur::restore(const Subdomain &subdomain)
{
  if (std::exchange(has_complement, true))
    return;
  const dense::Kernels &kernels = dense::kernels();
  double *const work = thread_workspace(tree->workspace_size + 2 * tree->largest_front);
  double *const magnitudes = work + tree->workspace_size;
  double *const pivots = magnitudes + tree->largest_front;

  for (const EliminationTree::Front &front : tree->fronts)
  {
    for (const unsigned f : front.opens)
    {
      const std::size_t n = padded(tree->fronts[f].rows.size());
      kernels.clear_lower(n, work + tree->fronts[f].workspace_offset, dense::stride_for(n));
    }
    double *const a = work + front.workspace_offset;
    for (const auto &[value, where] : front.entries)
      a[where] += subdomain.matrix.values[value];
    const std::size_t k = front.n_pivots;
    if (k == 0)
      break;

    const std::size_t n = padded(front.rows.size());
    const std::size_t stride = dense::stride_for(n);
    for (std::size_t p = 0; p < k; ++p)
      magnitudes[p] = subdomain.magnitude(front.rows[p]);
    kernels.cholesky(n, k, a, stride, {magnitudes, zero_pivot / 100, pivots});
    for (std::size_t p = 0; p < k; ++p)
      if (!(pivots[p] > 0))
        require_semidefinite(pivots[p], magnitudes[p], largest);
    kernels.pack(padded(front.n_interior), k, a, stride, factor + front.factor_offset);
    const EliminationTree::Front &parent = tree->fronts[front.parent];
    kernels.extend_add(front.position.size(), a + k * stride + k, stride, front.position.data(),
                       front.run.data(), work + parent.workspace_offset,
                       dense::stride_for(parent.rows.size()));
  }
  kernels.pack(padded(size()), padded(size()), work, dense::stride_for(size()), schur_complement);
}

void LocalSchur::solve_interior(double *x) const
{
  const auto forward = dense::kernels().forward;
  double *const work = thread_workspace(tree->largest_front);
  for (auto front = tree->fronts.begin(); front + 1 != tree->fronts.end(); ++front)
    substitute(*front, front->n_interior, x, work,
               [&](std::size_t n)
               { forward(n, front->n_pivots, factor + front->factor_offset, work); });
  const auto backward = dense::kernels().backward;
  for (auto front = tree->fronts.rbegin() + 1; front != tree->fronts.rend(); ++front)
    substitute(*front, front->n_pivots, x, work,
               [&](std::size_t n)
               { backward(n, front->n_pivots, factor + (front - 1)->factor_offset, work); });
}

void LocalSchur::condense(double *x) const
{
  // Without sources, most subdomains have no load.
  if (std::all_of(x, x + n_unknowns, [](double value) { return value == 0; }))
    return;
  thread_local std::vector<double> interior;
  interior.assign(x, x + n_unknowns);
  solve_interior(interior.data());
  const double *value = couplings;
  for (const EliminationTree::Coupling &coupling : tree->couplings)
    x[coupling.interface] -= *value++ * interior[coupling.interior];
}

void LocalSchur::extend(double *x) const
{
  const double *value = couplings;
  for (const EliminationTree::Coupling &coupling : tree->couplings)
    x[coupling.interior] -= *value++ * x[coupling.interface];
  solve_interior(x);
}

void LocalSchur::extract(std::size_t begin, dense::Matrix &block) const
{
  const std::size_t end = begin + block.rows();
  for (std::size_t j = begin; j < end; ++j)
  {
    const std::size_t panel = j / tile * tile;
    const double *from = schur_complement + dense::packed_size(size(), panel) + (j - panel) * tile;
    double *to = block.column(j - begin);
    for (std::size_t first = panel; first < end; first += tile, from += tile * tile)
      if (first >= begin && first + tile <= end)
        std::copy_n(from, tile, to + first - begin);
      else
        for (std::size_t i = std::max(first, begin); i < std::min(first + tile, end); ++i)
          to[i - begin] = from[i - first];
  }
}
} // namespace tessera::substructuring
