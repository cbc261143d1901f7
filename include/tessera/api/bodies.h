#pragma once

#include "tessera/api/cell_neighbours.h"

namespace tessera
{
/// The bodies of all cells of a rank; see NearNullSpace::Place::body.
struct Bodies
{
  Bodies(const CellStore &cells, CellNeighbours &neighbours);

  /// For each unknown, the stiffest body that has it.
  std::vector<unsigned> of_unknowns;
  /// The pairs of about equally stiff bodies whose free cells share an unknown.
  std::size_t n_hinges = 0;
};
} // namespace tessera
