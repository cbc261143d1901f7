#pragma once

#include <cmath>
#include <string>
#include <vector>

namespace tessera
{
/// A well of a deck, in the deck's units. Heads are pressures at one common depth, so that the
/// weight of the fluid drives no flow.
struct DeckWell
{
  struct Connection
  {
    /// With i fastest, then j, then k.
    std::size_t cell;
    /// The direction of the grid along which the well passes through the cell.
    unsigned direction;
    /// The rate for a unit difference between the head and the cell's pressure in the two-point
    /// scheme.
    double conductance;
    /// Peaceman's radius of the cell, and 2 pi times its permeability times its length along the
    /// well.
    double radius, radial_conductance;
  };

  std::string name;
  /// The head if the well `has_head`, and otherwise the rate into the reservoir.
  double value = 0;
  bool has_head = false;
  /// The pressure at the well's own reference depth, less its head.
  double pressure_offset = 0;
  /// The limits at which a simulator would change the well's control. They are not applied.
  double least_pressure = -INFINITY, most_pressure = INFINITY, least_rate = -INFINITY,
         most_rate = INFINITY;
  std::vector<Connection> connections;
};
} // namespace tessera
