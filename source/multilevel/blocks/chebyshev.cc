#include "tessera/multilevel/blocks/chebyshev.h"

#include <numeric>

namespace tessera::multilevel
{
BlockChebyshev::BlockChebyshev(const BlockMatrix &matrix, const Smoothing &smoothing)
    : matrix(matrix),
      n_blocks(matrix.range().local_size()), vectors{matrix.create_scaled(), matrix.create_scaled(),
                                                     matrix.create_scaled(),
                                                     BlockMatrix::Constants(matrix.halo().size())}
{
  // The smoother must damp what the means miss: the functions with mean zero in each cell.
  // Lanczos's method with k steps sees as far down their spectrum as a polynomial of degree k can
  // damp.
  const auto degree_for = [&](EigenvalueRange range) -> unsigned
  {
    const double ratio = std::max(smoothing.least_ratio, range.second / std::abs(range.first));
    return std::lround(
        std::fmin(smoothing.highest_degree,
                  std::max(smoothing.lowest_degree, smoothing.factor * std::sqrt(ratio))));
  };
  const auto is_enough = [&](unsigned steps, EigenvalueRange range)
  { return steps >= degree_for(range); };
  degree = degree_for(estimate_eigenvalues(false, is_enough));

  // The polynomial grows beyond the largest eigenvalue, and the faster the higher its degree. So a
  // higher degree needs a better estimate.
  const auto is_near = [&](unsigned steps, EigenvalueRange) { return steps >= degree + 2; };
  largest_eigenvalue = smoothing.eigenvalue_margin * estimate_eigenvalues(true, is_near).second;
}

double BlockChebyshev::dot(const BlockMatrix::Scaled &a, const BlockMatrix::Scaled &b) const
{
  const auto product = [](double x, double y) { return x * y; };
  return parallel::sum(matrix.communicator(),
                       std::transform_reduce(a.data(), a.data() + n_blocks * matrix.padded_size(),
                                             b.data(), 0.0, std::plus<>(), product));
}

/// The scaled matrix is I + C, where C has the couplings between cells. This is -C for
/// run_lanczos().
struct BlockChebyshev::Couplings
{
  using Vector = BlockMatrix::Scaled;

  static Vector &precondition(Vector &w) { return w; }
  double dot(const Vector &a, const Vector &b) const { return owner.dot(a, b); }

  void add_product(Vector &x, Vector &y) const
  {
    owner.matrix.subtract_couplings(x, y);
    for (std::size_t c = 0; c < owner.n_blocks && !with_means; ++c)
      y[c * owner.matrix.padded_size()] = 0;
  }

  const BlockChebyshev &owner;
  bool with_means;
};

EigenvalueRange BlockChebyshev::estimate_eigenvalues(
    bool with_means, const std::function<bool(unsigned, EigenvalueRange)> &is_enough) const
{
  BlockMatrix::Scaled &residual = vectors.residual;
  BlockMatrix::Scaled &step = vectors.step;
  const std::size_t width = matrix.padded_size();
  std::fill(step.begin(), step.end(), 0);
  std::fill(residual.begin(), residual.end(), 0);
  for (std::size_t c = 0; c < n_blocks; ++c)
    for (std::size_t i = with_means ? 0 : 1; i < matrix.block_size(); ++i)
      residual[c * width + i] =
          static_cast<float>(seeded_value((matrix.range().first() + c) * matrix.block_size() + i));

  const auto range_of = [](const LanczosMatrix &lanczos)
  {
    const auto [low, high] = lanczos.eigenvalues().value_or(EigenvalueRange{0, 0});
    return EigenvalueRange{1 - high, 1 - low};
  };
  const auto is_done = [&](const LanczosMatrix &lanczos, float beta)
  { return !(beta > 1e-4) || is_enough(lanczos.size(), range_of(lanczos)); };
  return range_of(
      run_lanczos(Couplings{*this, with_means}, n_blocks * width, residual, step, is_done));
}

double BlockChebyshev::energy_reduction(BlockMatrix::Constants constants) const
{
  std::fill(vectors.solution.begin(), vectors.solution.end(), 0);
  std::fill(vectors.residual.begin(), vectors.residual.end(), 0);
  const double before = matrix.subtract_product(constants, vectors.residual);
  const BlockMatrix::Scaled first_residual = vectors.residual;
  smooth(vectors);
  matrix.subtract_couplings(vectors.step, vectors.residual);
  const double after =
      before - dot(vectors.solution, first_residual) - dot(vectors.solution, vectors.residual);
  return before / std::max(after, before / (degree * (degree + 0.5)));
}

void BlockChebyshev::smooth(Iterate &iterate) const
{
  for (unsigned k = 1; k <= degree; ++k)
  {
    if (k > 1)
      matrix.subtract_couplings(iterate.step, iterate.residual);
    const auto inertia = static_cast<float>(k > 1 ? (2.0 * k - 3) / (2 * k + 1) : 0);
    const auto weight = static_cast<float>((8.0 * k - 4) / (2 * k + 1) / largest_eigenvalue);
    const auto update = [=, x = iterate.solution.data(), p = iterate.step.data(),
                         r = iterate.residual.data()](std::size_t i)
    {
      const float correction = p[i] = inertia * p[i] + weight * r[i];
      x[i] += correction;
      r[i] -= correction;
    };
    parallel::for_each_item(n_blocks * matrix.padded_size(), update);
  }
}

BlockChebyshev::Iterate &BlockChebyshev::start(const double *rhs) const
{
  vectors.size = matrix.scale_rhs(rhs, vectors.residual, vectors.constants);
  std::fill(vectors.solution.begin(), vectors.solution.end(), 0);
  smooth(vectors);
  matrix.subtract_couplings(vectors.step, vectors.residual);
  return vectors;
}

void BlockChebyshev::finish(Iterate &iterate, double *solution) const
{
  smooth(iterate);
  matrix.unscale_solution(iterate.solution, iterate.constants, iterate.size, solution);
}

std::size_t BlockChebyshev::memory() const
{
  return dense::memory_of(vectors.solution, vectors.residual, vectors.step, vectors.constants);
}
} // namespace tessera::multilevel
