#pragma once

namespace tessera::multilevel
{
/// How the degree of the smoother is found.
struct Smoothing
{
  /// The degree is `factor` times the root of the ratio of the eigenvalues that the smoother must
  /// damp, within the two limits.
  double factor = 0, lowest_degree = 1, highest_degree = 1;
  /// That ratio is measured, but is taken to be at least this.
  double least_ratio = 1;
  /// The factor on the estimate of the largest eigenvalue.
  double eigenvalue_margin = 1;
};
} // namespace tessera::multilevel
