#pragma once

#include "tessera/multilevel/network.h"
#include "tessera/multilevel/smoothing.h"
#include "tessera/substructuring/on_whole_system.h"

namespace tessera::multilevel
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
  /// Collective. Each key must be an unknown of one cell; see SubdomainSystem::keys_per_cell.
  /// Vectors are numbered by the keys. @p options are those of BDDC on the means.
  CellMeans(const SubdomainSystem &system, const Smoothing &smoothing,
            const substructuring::Options &options);

  void vmult(double *out, const double *in) const override;
  void multiply(double *out, const double *in) const override { matrix.multiply(in, out); }
  std::vector<std::uint64_t> coarse_sizes() const override;
  std::size_t memory() const override;

private:
  struct Couplings;

  /// Runs Lanczos's method on the scaled matrix, or on its part beside the means. @p is_enough sees
  /// the number of steps and the eigenvalues so far.
  EigenvalueRange
  estimate_eigenvalues(bool with_means,
                       const std::function<bool(unsigned, EigenvalueRange)> &is_enough) const;
  double dot(const BlockMatrix::Scaled &a, const BlockMatrix::Scaled &b) const;
  void calibrate();
  /// Corrects `solution` for `residual`. The couplings of the last correction, which is left in
  /// `step`, are still to be subtracted from `residual`.
  void smooth() const;

  unsigned per_cell;
  parallel::Ranges cell_range;
  BlockMatrix matrix;
  NetworkSolver mean_solver;
  double largest_eigenvalue = 1;
  unsigned smoothing_steps = 0;
  double overcorrection = 1;
  mutable BlockMatrix::Scaled solution, residual, step;
  mutable BlockMatrix::Constants means;
};
} // namespace tessera::multilevel
