#pragma once

#include <deal.II/base/point.h>

namespace tessera
{
/// Data that users give have three coordinates, of which the third is zero in 2D. A 2D coefficient
/// has zeros in its third row and column but for the diagonal entry, which repeats the first.
using dealii::Point;
using dealii::Tensor;

/// Drops coordinates, or adds zeros.
template <int to, int from>
Point<to> resized(const Tensor<1, from> &vector)
{
  Point<to> result;
  for (int d = 0; d < std::min(to, from); ++d)
    result[d] = vector[d];
  return result;
}

template <int to>
Tensor<2, to> resized(const Tensor<2, 3> &tensor)
{
  Tensor<2, to> result;
  for (int d = 0; d < to; ++d)
    result[d] = resized<to>(tensor[d]);
  return result;
}

inline Tensor<2, 3> diagonal_tensor(double a, double b, double c)
{
  return Tensor<2, 3>({{a, 0, 0}, {0, b, 0}, {0, 0, c}});
}

/// The mean of the first @p dimension diagonal entries: one number for a coefficient's size.
inline double mean_diagonal(const Tensor<2, 3> &t, unsigned dimension)
{
  return dimension == 2 ? (t[0][0] + t[1][1]) / 2 : trace(t) / 3;
}
} // namespace tessera
