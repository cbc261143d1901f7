#pragma once

#include "tessera/multilevel/aggregates/rules.h"
#include "tessera/multilevel/blocks/block_matrix.h"
#include "tessera/multilevel/blocks/smoothing.h"
#include "tessera/multilevel/cycle.h"
#include "tessera/substructuring/on_whole_system.h"
#include "tessera/substructuring/options.h"

namespace tessera::multilevel
{
/// For discontinuous Galerkin systems: a Cycle with BlockChebyshev, whose smaller space has the
/// functions that are constant in each cell.
///
/// It needs no dense matrix of the traces, but relies on each cell's Poincare inequality, which
/// weakens as cells are stretched or the coefficient is anisotropic. The polynomial's degree makes
/// up for that.
class CellMeans : public OnWholeSystem
{
public:
  /// Collective. Each key must be an unknown of one cell; see SubdomainSystem::keys_per_cell.
  /// Vectors are numbered by the keys. The means are solved for by cycles with the rules of
  /// @p aggregation, or without those by BDDC. @p options are those of BDDC.
  CellMeans(const SubdomainSystem &system, const Smoothing &smoothing,
            const std::optional<AggregationRules> &aggregation,
            const substructuring::Options &options);

  void vmult(double *out, const double *in) const override { cycle->vmult(out, in); }
  std::vector<std::uint64_t> coarse_sizes() const override { return cycle->coarse_sizes(); }
  std::size_t memory() const override
  {
    return copies.memory() + matrix.memory() + cycle->memory();
  }

private:
  BlockMatrix matrix;
  std::unique_ptr<LevelSolver> cycle;
};
} // namespace tessera::multilevel
