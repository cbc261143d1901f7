#pragma once

#include "tessera/multilevel/network.h"
#include "tessera/solver/on_whole_system.h"

namespace tessera
{
/// For discontinuous Galerkin systems: BDDC on the functions that are constant in each cell,
/// between two smoothings with the cells' blocks, by a Chebyshev polynomial of the fourth kind.
///
/// It needs no dense matrix of the traces, but relies on each cell's Poincare inequality, which
/// weakens as cells are stretched or the coefficient is anisotropic. The polynomial's degree makes
/// up for that.
class CellMeans : public OnWholeSystem
{
public:
  /// Collective. Vectors are numbered by the keys.
  CellMeans(const System &system, const Discretization &discretization,
            const substructuring::Options &options);

  void vmult(double *out, const double *in) const override;
  void multiply(double *out, const double *in) const override { matrix.multiply(in, out); }
  std::vector<std::uint64_t> coarse_sizes() const override;

private:
  /// Runs Lanczos's method on the scaled matrix, or on its part beside the means. @p is_enough sees
  /// the number of steps and the eigenvalues so far.
  EigenvalueRange
  estimate_eigenvalues(bool with_means,
                       const std::function<bool(unsigned, EigenvalueRange)> &is_enough) const;
  double dot(const multilevel::BlockMatrix::Scaled &a,
             const multilevel::BlockMatrix::Scaled &b) const;
  void calibrate();
  /// Corrects `solution` for `residual`. The couplings of the last correction, which is left in
  /// `step`, are still to be subtracted from `residual`.
  void smooth() const;

  unsigned per_cell;
  parallel::Ranges cell_range;
  multilevel::BlockMatrix matrix;
  multilevel::NetworkSolver mean_solver;
  double largest_eigenvalue = 1;
  unsigned smoothing_steps = 0;
  double overcorrection = 1;
  mutable multilevel::BlockMatrix::Scaled solution, residual, step;
  mutable multilevel::BlockMatrix::Constants means;
};
} // namespace tessera
