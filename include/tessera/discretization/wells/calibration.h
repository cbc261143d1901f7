#pragma once

#include "tessera/discretization/wells/radial_flow.h"

#include <memory>

namespace tessera
{
/// Finds the *equivalent radius* of a method at a well: the r at which the exact radial pressure is
/// what the method computes at the well. Peaceman (1978) found 0.2 h for two-point fluxes on
/// squares. It differs with the method, the cells and the well's place among them.
///
/// So this class solves the radial flow with the method itself, on the cells within a few widths of
/// the well and with a uniform coefficient. The outermost cells are held at the exact pressure, and
/// the exact flux passes through the boundary of all these cells.
class WellCalibration
{
public:
  /// @p context is that of the problem's own method.
  WellCalibration(const MethodInfo &info, const MethodContext &context)
      : info(info), context(context)
  {
  }

  /// Collective. The logarithm of the equivalent radius in each owned cell near the bore, for a
  /// rate that enters on the circle r = @p ring. @p width is that of those cells.
  std::map<unsigned, double> log_radii(const RadialFlow &flow, double ring, double width);

private:
  const MethodInfo &info;
  const MethodContext context;
  /// For the coefficient of the last call.
  std::optional<Tensor<2, 3>> coefficient;
  std::optional<ProblemOnMesh> uniform;
  std::unique_ptr<Method> method;
};
} // namespace tessera
