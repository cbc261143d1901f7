#pragma once

#include <string>
#include <vector>

namespace tessera
{
/// How a solve went. It is equal on all ranks.
struct Convergence
{
  bool converged = false;
  unsigned iterations = 0;
  /// What PCG saw from iteration 0 on, over the right-hand side that the criterion names.
  std::vector<double> residual_history;
  /// Recomputed from the solution.
  double relative_residual = 0;
  /// Whether that is far above the tolerance although PCG met it, because of rounding.
  bool is_residual_rounded = false;
  /// The digits of Balance::flow to which every boundary flux is certain.
  unsigned flux_digits = 0;
  /// What kept the result from being more accurate, in full sentences.
  std::string accuracy_limit;
};
} // namespace tessera
