#pragma once

#include "tessera/solver/on_whole_system.h"
#include "tessera/substructuring/block_matrix.h"
#include "tessera/substructuring/options.h"

#include <memory>

namespace tessera
{
/// For discontinuous Galerkin systems: BDDC on the functions that are constant in each cell,
/// between two smoothings with the cells' blocks, by a Chebyshev polynomial of the fourth kind.
///
/// It needs no dense matrix of the traces, but relies on each cell's Poincare inequality, which
/// weakens as cells are stretched or the coefficient is anisotropic.
class CellMeans : public OnWholeSystem
{
public:
  /// Collective. The blocks of @p cells are the cells. Their means are solved for as a coarser
  /// level. Vectors are numbered by the keys.
  CellMeans(const System &system, const substructuring::Aggregates &cells,
            const substructuring::Options &options);

  void vmult(double *out, const double *in) const override;
  std::vector<std::uint64_t> coarse_sizes() const override;

private:
  double estimate_largest_eigenvalue(substructuring::Key first_key) const;
  void calibrate();
  /// Each corrects `solution` for `residual`, and leaves its last correction in `step`.
  void smoothing_step(unsigned k) const;
  void smooth() const;
  void correct_means() const;
  /// Subtracts the matrix times `step` from `residual`.
  void update_residual() const;

  unsigned per_cell;
  parallel::Ranges cell_range;
  substructuring::BlockMatrix matrix;
  substructuring::KeyedSolver on_means;
  std::unique_ptr<substructuring::LocalVectorSolver> mean_solver;
  double largest_eigenvalue = 1;
  unsigned smoothing_steps = 0;
  double overcorrection = 1;
  /// In the scaled basis of `matrix`.
  mutable std::vector<double> solution, residual, step;
  mutable std::vector<double> means;
};
} // namespace tessera
