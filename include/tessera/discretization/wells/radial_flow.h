#pragma once

#include "tessera/discretization/method.h"

namespace tessera
{
/// The points `origin + t * axis` with t from `from` to `to`. The axis has the length 1.
struct Bore
{
  Point<3> origin;
  Tensor<1, 3> axis;
  double from, to;
};

/// The flow of a unit rate for each length from a line, in a uniform coefficient. Its pressure is
/// -ln(r) / (2 pi k).
///
/// If the coefficient is anisotropic, r is measured after a stretching across the line that makes
/// it isotropic and keeps areas, and k is the geometric mean of its two values there.
class RadialFlow
{
public:
  RadialFlow(const Bore &bore, const Tensor<2, 3> &coefficient);

  /// The r of a vector from the line.
  double radius(const Tensor<1, 3> &offset) const
  {
    return std::hypot(across[0] * offset / stretch, across[1] * offset * stretch);
  }
  /// The vector from the line that has this r and this angle.
  Tensor<1, 3> offset(double r, double angle) const
  {
    return r * (std::cos(angle) * stretch * across[0] + std::sin(angle) / stretch * across[1]);
  }
  /// The stretching makes an ellipse of a round well. The r of the circle that takes the same flow
  /// is this many times the well's radius.
  double widening() const { return (stretch + 1 / stretch) / 2; }

  /// These two are for a rate that enters on the circle r = @p ring, and so are constant inside it.
  double pressure(const Tensor<1, 3> &offset, double ring) const
  {
    return -std::log(std::max(radius(offset), ring)) / (2 * M_PI * k);
  }
  Tensor<1, 3> flux(const Tensor<1, 3> &offset, double ring) const;

  Bore bore;
  Tensor<2, 3> coefficient;
  double k;

private:
  /// The principal directions of the coefficient across the line, and the fourth root of the ratio
  /// of its values along them.
  std::array<Tensor<1, 3>, 2> across;
  double stretch;
};

/// The owned cells that a cylinder round the bore passes through, with the points that stand for it
/// there. Its radius is r = @p ring, and the weights sum to its length. @p spacing is the most that
/// the points should be apart.
std::map<unsigned, WeightedPoints> cross_cells(const Mesh &mesh, const RadialFlow &flow,
                                               double ring, double spacing);
} // namespace tessera
