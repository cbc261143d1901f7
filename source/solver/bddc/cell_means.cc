#include "tessera/solver/bddc/cell_means.h"

#include "tessera/solver/pcg.h"
#include "tessera/substructuring/coarse/coarse_level.h"
#include "tessera/support/parallel/threads.h"

#include <numeric>

namespace tessera
{
using namespace substructuring;

namespace
{
constexpr unsigned fewest_smoothing_steps = 3;
/// Enough for a penalty of some thousands; beyond it the iterations grow instead.
constexpr unsigned most_smoothing_steps = 30;
} // namespace

CellMeans::CellMeans(const System &system, const Aggregates &cells, const Options &options)
    : OnWholeSystem(system, system.directory, local_keys(system.subdomains)),
      per_cell(cells.block_size), cell_range(system.communicator, range().local_size() / per_cell),

      matrix(system.communicator, cell_range, system.subdomains, cells),
      on_means(system.communicator, cell_range, local_keys(cells.constants)),
      mean_solver(make_coarse_solver(system.communicator, cell_range, cells.constants,
                                     cell_range.size(), options)),
      solution(matrix.n_owned()), residual(matrix.size()), step(matrix.size()),
      means(cell_range.local_size())
{
  largest_eigenvalue = estimate_largest_eigenvalue(range().first());
  calibrate();
}

/// A few Lanczos steps come within some percent of it from below.
double CellMeans::estimate_largest_eigenvalue(Key first_key) const
{
  const std::size_t n = matrix.n_owned();
  const auto copy = [n](const double *in, double *out) { std::copy_n(in, n, out); };
  const auto multiply = [&](const double *in, double *out)
  {
    copy(in, step.data());
    std::fill(residual.begin(), residual.end(), 0.0);
    update_residual();
    std::transform(residual.data(), residual.data() + n, out, std::negate<>());
  };
  std::vector<double> start(n);
  for (std::size_t i = 0; i < n; ++i)
    start[i] = seeded_value(first_key + i);
  const auto range =
      extreme_eigenvalues({system.communicator, {}, multiply, copy}, std::move(start), 10);
  return range ? 1.1 * range->second : 1;
}

/// The penalty on its jumps gives a staircase far more energy than the smooth function that it
/// stands for, so the means' correction falls short by the factor by which smoothing lowers that
/// energy. The factor is measured on a staircase that inverse iteration has brought near the lowest
/// mode. A polynomial of degree k damps the eigenvalues down to about 1 / k^2, and so must reach
/// the factor's root.
void CellMeans::calibrate()
{
  solution = matrix.scaled_ones();
  for (unsigned iteration = 0; iteration < 2; ++iteration)
  {
    std::copy(solution.begin(), solution.end(), residual.begin());
    std::fill(solution.begin(), solution.end(), 0.0);
    correct_means();
  }
  std::fill(residual.begin(), residual.end(), 0.0);
  const auto energy = [&]
  {
    update_residual();
    return -parallel::dot(system.communicator, solution.size(), residual.data(), solution.data());
  };
  const double before = energy();
  for (bool is_enough = false; !is_enough && smoothing_steps < most_smoothing_steps;)
  {
    smoothing_step(++smoothing_steps);
    const double reach = smoothing_steps * (smoothing_steps + 0.5);
    const double after = energy();
    overcorrection = before < reach * after ? before / after : reach;
    is_enough = overcorrection < reach && smoothing_steps >= fewest_smoothing_steps;
  }
}

void CellMeans::update_residual() const
{
  matrix.subtract_product(step.data(), residual.data());
}

void CellMeans::smoothing_step(unsigned k) const
{
  const double inertia = k > 1 ? (2.0 * k - 3) / (2 * k + 1) : 0;
  const double weight = (8.0 * k - 4) / (2 * k + 1) / largest_eigenvalue;
  parallel::for_each_item(static_cast<unsigned>(solution.size()), [=](unsigned i)
                          { solution[i] += step[i] = inertia * step[i] + weight * residual[i]; });
}

void CellMeans::smooth() const
{
  for (unsigned k = 1; k <= smoothing_steps; ++k)
  {
    if (k > 1)
      update_residual();
    smoothing_step(k);
  }
}

void CellMeans::correct_means() const
{
  const double *ones = matrix.scaled_ones().data();
  const auto n_cells = static_cast<unsigned>(means.size());
  parallel::for_each_item(n_cells,
                          [&](std::size_t c)
                          {
                            const double *first = ones + c * per_cell;
                            means[c] = std::inner_product(first, first + per_cell,
                                                          &residual[c * per_cell], 0.0);
                          });
  on_means.apply(*mean_solver, means.data(), means.data());
  parallel::for_each_item(n_cells,
                          [&](std::size_t c)
                          {
                            for (std::size_t i = c * per_cell; i < (c + 1) * per_cell; ++i)
                              solution[i] += step[i] = overcorrection * means[c] * ones[i];
                          });
}

void CellMeans::vmult(double *out, const double *in) const
{
  std::copy_n(in, solution.size(), residual.data());
  matrix.scale_rhs(residual.data());
  std::fill(solution.begin(), solution.end(), 0.0);
  smooth();
  update_residual();
  correct_means();
  update_residual();
  smooth();
  matrix.unscale_solution(solution.data());
  std::copy(solution.begin(), solution.end(), out);
}

std::vector<std::uint64_t> CellMeans::coarse_sizes() const
{
  std::vector<std::uint64_t> sizes = mean_solver->coarse_sizes();
  sizes.insert(sizes.begin(), cell_range.size());
  return sizes;
}
} // namespace tessera
