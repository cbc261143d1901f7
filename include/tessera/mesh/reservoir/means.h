#pragma once

#include "tessera/support/point.h"

namespace tessera
{
/// Means over a reservoir's active cells.
struct ReservoirMeans
{
  /// The sides of a cell in the metric in which its permeability is isotropic.
  Tensor<1, 3> spacing;
  /// Zero without PORO.
  double porosity = 0;
  /// The resistance along a cell's first or second direction with the permeabilities taken along x,
  /// y and z, over that with them taken along the cell.
  double misalignment = 0;
};
} // namespace tessera
