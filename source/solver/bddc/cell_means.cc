#include "tessera/solver/bddc/cell_means.h"

#include "tessera/solver/survey.h"
#include "tessera/support/parallel/threads.h"

#include <numeric>
#include <utility>

namespace tessera
{
using multilevel::BlockMatrix;

namespace
{
/// A polynomial of degree k damps the eigenvalues down to about 1 / k^2 of the largest. About twice
/// that degree measured fastest, on cubes, tetrahedra and layers of SPE10.
unsigned degree_to_reach(double ratio)
{
  // A lower degree saves no time, and beyond the highest the iterations grow instead.
  constexpr double lowest = 6, highest = 60;
  return std::lround(std::fmin(highest, std::max(lowest, 2 * std::sqrt(ratio))));
}

/// The matrix times ones, as a local right-hand side. Summing its rows would leave rounding errors.
std::vector<double> row_sums(const System &system)
{
  const std::vector<std::size_t> offsets = local_offsets(system.subdomains);
  std::vector<double> sums(offsets.back());
  for (std::size_t s = 0; s < system.data.size(); ++s)
    for (const SubdomainData::Coupling &coupling : system.data[s].to_unknowns)
      sums[offsets[s] + coupling.other] -= coupling.entry;
  return sums;
}

std::vector<std::pair<std::uint64_t, unsigned>> sizes_of(const Decomposition &decomposition)
{
  std::vector<std::pair<std::uint64_t, unsigned>> sizes;
  for (const Decomposition::Subdomain &subdomain : decomposition.subdomains())
    sizes.emplace_back(subdomain.id, subdomain.cells.size());
  return sizes;
}
} // namespace

CellMeans::CellMeans(const System &system, const Discretization &discretization,
                     const substructuring::Options &options)
    : OnWholeSystem(system, system.directory, local_keys(system.subdomains)),
      per_cell(discretization.method->keys_per_cell()),
      cell_range(system.communicator, range().local_size() / per_cell),
      matrix(system.communicator, cell_range, per_cell, system.subdomains,
             restricted(row_sums(system))),
      mean_solver(system.communicator, cell_range, matrix,
                  sizes_of(discretization.data.decomposition), options),
      solution(matrix.create_scaled()), residual(solution), step(solution),
      means(matrix.halo().size())
{
  // The means miss the small eigenvalues of the other functions, and what is smooth only along the
  // axes of an oblique anisotropy. Lanczos's method sees as far down as a polynomial of its own
  // degree could.
  const double skewness = mean_skewness(discretization);
  const auto degree = [&](EigenvalueRange range)
  { return degree_to_reach(std::max(skewness, range.second / std::abs(range.first))); };
  const auto is_enough = [&](unsigned steps, EigenvalueRange range)
  { return steps >= degree(range); };
  smoothing_steps = degree(estimate_eigenvalues(false, is_enough));

  // Lanczos's method comes within some percent of it from below. The polynomial grows beyond it,
  // the faster the higher its degree.
  const auto is_near = [&](unsigned steps, EigenvalueRange)
  { return steps >= smoothing_steps + 2; };
  largest_eigenvalue = 1.1 * estimate_eigenvalues(true, is_near).second;
  calibrate();
}

double CellMeans::dot(const BlockMatrix::Scaled &a, const BlockMatrix::Scaled &b) const
{
  const auto product = [](double x, double y) { return x * y; };
  return parallel::sum(
      system.communicator,
      std::transform_reduce(a.data(), a.data() + cell_range.local_size() * matrix.padded_size(),
                            b.data(), 0.0, std::plus<>(), product));
}

/// extreme_eigenvalues() would take several times as long, as its vectors are doubles.
EigenvalueRange CellMeans::estimate_eigenvalues(
    bool with_means, const std::function<bool(unsigned, EigenvalueRange)> &is_enough) const
{
  const std::size_t n_cells = cell_range.local_size();
  const std::size_t width = matrix.padded_size();
  // With C the couplings, these are the newest vector and beta times the one before, of -C.
  BlockMatrix::Scaled &newest = step;
  BlockMatrix::Scaled &next = residual;
  std::fill(newest.begin(), newest.end(), 0);
  std::fill(next.begin(), next.end(), 0);
  for (std::size_t c = 0; c < n_cells; ++c)
    for (std::size_t i = with_means ? 0 : 1; i < per_cell; ++i)
      next[c * width + i] =
          static_cast<float>(seeded_value((cell_range.first() + c) * per_cell + i));

  std::vector<double> diagonal;
  std::vector<double> off_diagonal;
  EigenvalueRange range{1, 1};
  for (auto beta = static_cast<float>(std::sqrt(dot(next, next)));
       beta > 1e-4 && !is_enough(diagonal.size(), range);)
  {
    parallel::for_each_item(n_cells * width,
                            [beta, v = newest.data(), w = next.data()](std::size_t i)
                            { w[i] = -beta * std::exchange(v[i], w[i] * (1 / beta)); });
    matrix.subtract_couplings(newest, next);
    const auto alpha = static_cast<float>(dot(newest, next));
    parallel::for_each_item(n_cells * width, [alpha, v = newest.data(), w = next.data()](
                                                 std::size_t i) { w[i] -= alpha * v[i]; });
    for (std::size_t c = 0; c < n_cells && !with_means; ++c)
      next[c * width] = 0;
    diagonal.push_back(1 - alpha);
    const std::vector<double> values = dense::eigenvalues(diagonal, off_diagonal);
    range = {values.front(), values.back()};
    off_diagonal.push_back(beta = static_cast<float>(std::sqrt(dot(next, next))));
  }
  return range;
}

/// The penalty on its jumps gives a staircase far more energy than the smooth function that it
/// stands for, so the means' correction falls short by the factor by which smoothing lowers that
/// energy. The factor is measured on a staircase that inverse iteration has brought near the lowest
/// mode.
void CellMeans::calibrate()
{
  const std::size_t n_cells = cell_range.local_size();
  std::fill(means.begin(), means.end(), 1.0);
  for (unsigned iteration = 0; iteration < 2; ++iteration)
  {
    for (std::size_t c = 0; c < n_cells; ++c)
      means[c] *= matrix.diagonal(c);
    const std::vector<double> rhs = means;
    mean_solver.solve(means);
    const double norm =
        std::sqrt(parallel::dot(system.communicator, n_cells, rhs.data(), means.data()));
    for (double &mean : means)
      mean /= norm;
  }
  std::fill(residual.begin(), residual.end(), 0);
  const double before = matrix.subtract_product(means, residual);
  const BlockMatrix::Scaled first_residual = residual;
  smooth();
  matrix.subtract_couplings(step, residual);
  const double after = before - dot(solution, first_residual) - dot(solution, residual);
  overcorrection = before / std::max(after, before / (smoothing_steps * (smoothing_steps + 0.5)));
}

void CellMeans::smooth() const
{
  for (unsigned k = 1; k <= smoothing_steps; ++k)
  {
    if (k > 1)
      matrix.subtract_couplings(step, residual);
    const auto inertia = static_cast<float>(k > 1 ? (2.0 * k - 3) / (2 * k + 1) : 0);
    const auto weight = static_cast<float>((8.0 * k - 4) / (2 * k + 1) / largest_eigenvalue);
    const auto update =
        [=, x = solution.data(), p = step.data(), r = residual.data()](std::size_t i)
    {
      const float correction = p[i] = inertia * p[i] + weight * r[i];
      x[i] += correction;
      r[i] -= correction;
    };
    parallel::for_each_item(cell_range.local_size() * matrix.padded_size(), update);
  }
}

void CellMeans::vmult(double *out, const double *in) const
{
  const double size = matrix.scale_rhs(in, residual, means);
  std::fill(solution.begin(), solution.end(), 0);
  smooth();
  matrix.subtract_couplings(step, residual);
  matrix.subtract_sums(solution, means);
  mean_solver.solve(means);
  for (double &mean : means)
    mean *= overcorrection;
  matrix.subtract_product(means, residual);
  smooth();
  matrix.unscale_solution(solution, means, size, out);
}

std::vector<std::uint64_t> CellMeans::coarse_sizes() const
{
  std::vector<std::uint64_t> sizes = mean_solver.coarse_sizes();
  sizes.insert(sizes.begin(), cell_range.size());
  return sizes;
}
} // namespace tessera
