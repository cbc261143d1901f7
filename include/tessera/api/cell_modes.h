#pragma once

#include "tessera/api/cell_run.h"

namespace tessera
{
/// The NearNullSpace of a system, found from its cell matrices alone. So the caller need not supply
/// the rigid-body motions of elasticity, nor any coordinates. A node is a set of unknowns that lie
/// in the same cells.
class CellModes
{
public:
  /// Collective. @p run has all @p cells, of which the free ones should have @p n_modes functions
  /// without energy each.
  CellModes(MPI_Comm communicator, const Rows &rows, const CellStore &cells, const CellRun &run,
            unsigned n_modes);

  /// Whether the free cells of all ranks hang together by faces, and few stiff bodies are hinged.
  /// Otherwise the space has not been found.
  bool suit_a_cycle() const { return is_found; }

  /// The space on some unknowns of this rank's cells. The keys are Rows::number().
  multilevel::NearNullSpace on(const std::vector<Key> &keys) const;

private:
  bool is_found = false;
  /// Those of all cells of this rank.
  KeyMap unknowns;
  multilevel::NearNullSpace space;
};
} // namespace tessera
