#include "tessera/multilevel/cell_means.h"

#include "tessera/multilevel/blocks/chebyshev.h"
#include "tessera/multilevel/blocks/network.h"

namespace tessera::multilevel
{
namespace
{
/// A transfer for Cycle: to the constants of a BlockMatrix, and back with a factor.
class BlockConstants
{
public:
  BlockConstants(const BlockMatrix &matrix, double factor) : matrix(matrix), factor(factor) {}

  const parallel::Ranges &coarse_range() const { return matrix.range(); }
  static std::size_t memory() { return 0; }

  void restrict(BlockChebyshev::Iterate &iterate, double *coarse) const
  {
    matrix.subtract_sums(iterate.solution, iterate.constants);
    std::copy_n(iterate.constants.begin(), matrix.range().local_size(), coarse);
  }

  void prolong(const double *coarse, BlockChebyshev::Iterate &iterate) const
  {
    std::transform(coarse, coarse + matrix.range().local_size(), iterate.constants.begin(),
                   [this](double value) { return factor * value; });
    matrix.subtract_product(iterate.constants, iterate.residual);
  }

private:
  const BlockMatrix &matrix;
  double factor;
};

/// Collective. Constants that two steps of inverse iteration have brought near the lowest mode.
BlockMatrix::Constants lowest_mode(const BlockMatrix &matrix, const LevelSolver &solver)
{
  const std::size_t n = matrix.range().local_size();
  BlockMatrix::Constants mode(matrix.halo().size(), 1.0);
  std::vector<double> rhs(n);
  for (unsigned iteration = 0; iteration < 2; ++iteration)
  {
    for (std::size_t c = 0; c < n; ++c)
      rhs[c] = matrix.diagonal(c) * mode[c];
    solver.vmult(mode.data(), rhs.data());
    const double norm = std::sqrt(parallel::dot(matrix.communicator(), n, rhs.data(), mode.data()));
    for (double &value : mode)
      value /= norm;
  }
  return mode;
}
} // namespace

CellMeans::CellMeans(const SubdomainSystem &system, const Smoothing &smoothing,
                     const std::optional<AggregationRules> &aggregation,
                     const substructuring::Options &options)
    : OnWholeSystem(system, system.directory, local_keys(system.subdomains)),
      matrix(system, near_null_vector(),
             restricted(local_vector(system.subdomains, &Subdomain::row_sum).data()))
{
  std::unique_ptr<LevelSolver> solver = aggregation
                                            ? cycle_on_network(matrix, *aggregation, options)
                                            : bddc_on_network(system, matrix, options);
  BlockChebyshev smoother(matrix, smoothing);
  // The penalty on its jumps gives a staircase far more energy than the smooth function that it
  // stands for. So the means' correction falls short by the factor by which smoothing lowers that
  // energy.
  const BlockConstants transfer(matrix, smoother.energy_reduction(lowest_mode(matrix, *solver)));
  cycle = std::make_unique<Cycle<BlockChebyshev, BlockConstants>>(std::move(smoother), transfer,
                                                                  std::move(solver));
}
} // namespace tessera::multilevel
