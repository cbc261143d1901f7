#include "tessera/multilevel/cell_means.h"

#include "tessera/support/parallel/threads.h"

#include <numeric>

namespace tessera::multilevel
{
CellMeans::CellMeans(const SubdomainSystem &system, const Smoothing &smoothing,
                     const substructuring::Options &options)
    : OnWholeSystem(system, system.directory, local_keys(system.subdomains)),
      per_cell(system.keys_per_cell),
      cell_range(system.communicator, range().local_size() / per_cell),
      matrix(system, cell_range, near_null_vector(),
             restricted(local_vector(system.subdomains, &Subdomain::row_sum).data())),
      mean_solver(system, cell_range, matrix, options), solution(matrix.create_scaled()),
      residual(solution), step(solution), means(matrix.halo().size())
{
  // The smoother must damp what the means miss: the functions with mean zero in each cell.
  // Lanczos's method with k steps sees as far down their spectrum as a polynomial of degree k can
  // damp.
  const auto degree = [&](EigenvalueRange range) -> unsigned
  {
    const double ratio = std::max(smoothing.least_ratio, range.second / std::abs(range.first));
    return std::lround(
        std::fmin(smoothing.highest_degree,
                  std::max(smoothing.lowest_degree, smoothing.factor * std::sqrt(ratio))));
  };
  const auto is_enough = [&](unsigned steps, EigenvalueRange range)
  { return steps >= degree(range); };
  smoothing_steps = degree(estimate_eigenvalues(false, is_enough));

  // The polynomial grows beyond the largest eigenvalue, and the faster the higher its degree. So a
  // higher degree needs a better estimate.
  const auto is_near = [&](unsigned steps, EigenvalueRange)
  { return steps >= smoothing_steps + 2; };
  largest_eigenvalue = smoothing.eigenvalue_margin * estimate_eigenvalues(true, is_near).second;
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

/// The scaled matrix is I + C, where C has the couplings between cells. This is -C for
/// run_lanczos().
struct CellMeans::Couplings
{
  using Vector = BlockMatrix::Scaled;

  static Vector &precondition(Vector &w) { return w; }
  double dot(const Vector &a, const Vector &b) const { return owner.dot(a, b); }

  void add_product(Vector &x, Vector &y) const
  {
    owner.matrix.subtract_couplings(x, y);
    for (std::size_t c = 0; c < owner.cell_range.local_size() && !with_means; ++c)
      y[c * owner.matrix.padded_size()] = 0;
  }

  const CellMeans &owner;
  bool with_means;
};

EigenvalueRange CellMeans::estimate_eigenvalues(
    bool with_means, const std::function<bool(unsigned, EigenvalueRange)> &is_enough) const
{
  const std::size_t n_cells = cell_range.local_size();
  const std::size_t width = matrix.padded_size();
  std::fill(step.begin(), step.end(), 0);
  std::fill(residual.begin(), residual.end(), 0);
  for (std::size_t c = 0; c < n_cells; ++c)
    for (std::size_t i = with_means ? 0 : 1; i < per_cell; ++i)
      residual[c * width + i] =
          static_cast<float>(seeded_value((cell_range.first() + c) * per_cell + i));

  const auto range_of = [](const LanczosMatrix &lanczos)
  {
    const auto [low, high] = lanczos.eigenvalues().value_or(EigenvalueRange{0, 0});
    return EigenvalueRange{1 - high, 1 - low};
  };
  const auto is_done = [&](const LanczosMatrix &lanczos, float beta)
  { return !(beta > 1e-4) || is_enough(lanczos.size(), range_of(lanczos)); };
  return range_of(
      run_lanczos(Couplings{*this, with_means}, n_cells * width, residual, step, is_done));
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

std::size_t CellMeans::memory() const
{
  return copies.memory() + matrix.memory() + mean_solver.memory() +
         dense::memory_of(solution, residual, step, means);
}
} // namespace tessera::multilevel
