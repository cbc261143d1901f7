#pragma once

#include "tessera/multilevel/aggregates/level.h"

namespace tessera::multilevel
{
/// A smoother for Cycle: one sweep of Gauss and Seidel's method, forwards at the start and
/// backwards at the finish. The parts sweep their interiors side by side. The shared unknowns come
/// last, and take one Jacobi step that is damped enough to converge for any matrix (after Baker,
/// Falgout, Kolev and Yang, 2011).
///
/// It works on D^-1/2 A D^-1/2, where D is the diagonal. A sweep reads the lower triangle once, and
/// gets the residual from the same pass. The entries are rounded to single precision. The vectors
/// are not, so the smoother is still a linear map, as GMRES needs.
class GaussSeidel
{
public:
  /// Part vectors for the scaled matrix.
  struct Iterate
  {
    /// As start() has left it.
    std::vector<std::vector<double>> solution;
    /// First the residual, of which the copies of an unknown hold shares. The transfer replaces it
    /// by the correction of the solution.
    std::vector<std::vector<double>> residual;
  };

  /// Collective. Throws parallel::SharedFailure unless the diagonal is positive.
  explicit GaussSeidel(const Level &level);

  /// For each part, D^-1/2 times the root of the largest entry of D.
  const std::vector<std::vector<float>> &scales() const { return factors; }
  double largest_diagonal() const { return largest; }

  Iterate &start(const double *rhs) const;
  void finish(Iterate &iterate, double *solution) const;
  std::size_t memory() const;

private:
  /// Collective. Corrects the shared unknowns for their `shared_residual`, which is left summed.
  void relax_shared(Iterate &iterate) const;

  std::shared_ptr<const Layout> layout;
  double largest = 0;
  /// In the interior rows, the entry beside the diagonal is in `subdiagonal` and not in `lower`. A
  /// sweep multiplies it by the result of the row before, which can then stay in a register.
  std::vector<SparseRows<float>> lower;
  std::vector<std::vector<float>> subdiagonal, factors;
  /// The damping of each shared unknown.
  std::vector<std::vector<double>> weights;
  mutable Iterate vectors;
  mutable std::vector<std::vector<double>> shared_residual;
};
} // namespace tessera::multilevel
