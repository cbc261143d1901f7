#pragma once

#include "tessera/multilevel/aggregates/aggregates.h"
#include "tessera/multilevel/aggregates/gauss_seidel.h"

namespace tessera::multilevel
{
/// Collective. The next level, whose matrix is P_i^T A_i P_i in each part i. It takes over
/// `aggregates.parts`.
Level galerkin_level(const Level &fine, Aggregates &aggregates);

/// A transfer for Cycle: the sparse matrix P, on the iterates of GaussSeidel.
class Prolongation
{
public:
  Prolongation(std::vector<Interpolation> interpolations, const GaussSeidel &smoother,
               std::shared_ptr<const Layout> coarse);

  const parallel::Ranges &coarse_range() const { return layout->range(); }
  void restrict(const GaussSeidel::Iterate &iterate, double *coarse) const;
  void prolong(const double *coarse, GaussSeidel::Iterate &iterate) const;
  std::size_t memory() const;

private:
  /// The rows are divided by GaussSeidel::scales().
  std::vector<Interpolation> rows;
  double largest_diagonal;
  std::shared_ptr<const Layout> layout;
  mutable std::vector<std::vector<double>> vectors;
};
} // namespace tessera::multilevel
