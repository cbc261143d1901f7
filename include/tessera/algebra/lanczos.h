#pragma once

#include "tessera/support/parallel/communication.h"
#include "tessera/support/parallel/threads.h"

#include <cmath>
#include <functional>
#include <optional>
#include <utility>

namespace tessera
{
/// The smallest and the largest eigenvalue.
using EigenvalueRange = std::pair<double, double>;

/// The tridiagonal matrix that Lanczos's method builds, and conjugate gradients too. Its extreme
/// eigenvalues approach those of the operator from inside.
class LanczosMatrix
{
public:
  LanczosMatrix() = default;
  /// From p . A p and r . M^-1 r of each iteration of preconditioned conjugate gradients.
  LanczosMatrix(const std::vector<double> &curvatures, const std::vector<double> &products);

  /// @p beta couples the new row to the one before, and is ignored in the first.
  void add_row(double alpha, double beta);

  std::size_t size() const { return diagonal.size(); }
  double last_diagonal() const { return diagonal.back(); }
  /// Nothing if the matrix is empty or not finite.
  std::optional<EigenvalueRange> eigenvalues() const;

private:
  std::vector<double> diagonal, off_diagonal;
};

/// Collective. Lanczos's method for M^-1 A, on the first @p n entries of vectors of any precision.
/// It starts from @p w, and overwrites that and the zero vector @p v. @p problem has the members
///
///     Vector &precondition(Vector &w)         M^-1 w, or w itself if M is the identity;
///     void add_product(Vector &x, Vector &y)  y += A x;
///     double dot(const Vector &, const Vector &).
///
/// `is_enough(matrix, beta)` sees the matrix so far and its next entry off the diagonal. It must
/// say yes if that is too small to divide by. The method also ends after @p most_steps.
///
/// The vectors lose their orthogonality in time, which repeats eigenvalues but moves none.
template <typename Problem, typename Vector, typename IsEnough>
LanczosMatrix run_lanczos(Problem &&problem, std::size_t n, Vector &w, Vector &v,
                          IsEnough is_enough, std::size_t most_steps = SIZE_MAX)
{
  using Number = typename Vector::value_type;
  LanczosMatrix matrix;
  while (matrix.size() < most_steps)
  {
    Vector &z = problem.precondition(w);
    const auto beta = static_cast<Number>(std::sqrt(problem.dot(w, z)));
    if (is_enough(matrix, beta))
      break;
    // v becomes the new basis vector, and w starts the next one with the part of the old.
    parallel::for_each_item(n, [beta, v = v.data(), w = w.data()](std::size_t i)
                            { w[i] = -beta * std::exchange(v[i], w[i] * (1 / beta)); });
    Vector &direction = &z == &w ? v : z;
    if (&z != &w)
      parallel::for_each_item(n, [beta, z = z.data()](std::size_t i) { z[i] *= 1 / beta; });
    problem.add_product(direction, w);
    const auto alpha = static_cast<Number>(problem.dot(direction, w));
    parallel::for_each_item(n, [alpha, v = v.data(), w = w.data()](std::size_t i)
                            { w[i] -= alpha * v[i]; });
    matrix.add_row(alpha, beta);
  }
  return matrix;
}

/// A symmetric positive definite matrix and its preconditioner, on this rank's entries of vectors.
struct PreconditionedOperator
{
  /// Collective. The arguments are the input and the output.
  using Map = std::function<void(const double *, double *)>;

  MPI_Comm communicator;
  parallel::Ranges range;
  Map multiply, precondition;
};

/// Collective. The extreme eigenvalues of the preconditioned matrix to four digits, by Lanczos's
/// method from the vector @p start. If @p most_steps end it sooner, they lie inside the true ones.
std::optional<EigenvalueRange> extreme_eigenvalues(const PreconditionedOperator &system,
                                                   std::vector<double> start,
                                                   std::size_t most_steps);
} // namespace tessera
