#pragma once

#include "tessera/support/point.h"

#include <algorithm>
#include <cmath>

namespace tessera
{
/// Whether @p value is one of those that programs write for a cell with no data: -99, -999 and so
/// on, -999.25, GSLIB's 1e21, or 1e30 and beyond.
inline bool is_no_data(double value)
{
  const auto is_near = [&](double mark) { return std::abs(value / mark - 1) < 1e-12; };
  if (value >= 0)
    return value > 0.999e30 || is_near(1e21);
  return value < -0.999e30 || is_near(-999.25) ||
         (value < -10 && is_near(1 - std::pow(10, std::round(std::log10(-value)))));
}

/// What a reader puts in place of a file's own mark for such a cell.
constexpr double no_data_mark = 1e33;

/// A method needs a positive definite coefficient, so a zero in one direction becomes this share of
/// the largest entry. That leaves the flow along the other directions five digits.
constexpr double blocked_share = 1e-10;
constexpr const char *blocked_note =
    "A coefficient of 0 in one direction is taken as 1e-10 of the largest in its cell.";

inline Point<3> without_zeros(Point<3> diagonal)
{
  const double least = blocked_share * std::max({diagonal[0], diagonal[1], diagonal[2]});
  for (unsigned d = 0; d < 3; ++d)
    diagonal[d] = diagonal[d] > 0 ? diagonal[d] : least;
  return diagonal;
}
} // namespace tessera
