#pragma once

#include "tessera/mesh/reservoir/cell_shapes.h"
#include "tessera/mesh/reservoir/means.h"

namespace tessera
{
/// A whole reservoir model, which a rank holds only until the mesh is made.
struct Reservoir
{
  enum class State : std::uint8_t
  {
    active,
    /// Below MINPV, or of no volume.
    small,
    inactive
  };

  /// A @p periodic one is cut to a box, if it can be. Throws InputError.
  Reservoir(const MeshSettings &settings, bool periodic);

  /// Collective. Ranks own whole @p blocks of cell indices. Throws parallel::SharedFailure.
  Mesh create_mesh(const Index3 &blocks, MPI_Comm communicator) const;

  bool periodic, follows_cells;
  std::vector<std::string> notes;
  Deck deck;
  CellShapes shapes;
  Domain domain;
  std::vector<State> states;
  /// Along i, j and k, with NTG applied. Zero blocks a direction.
  std::vector<Point<3>> permeabilities;
  std::size_t n_active = 0;
  ReservoirMeans means;

private:
  void survey_cells(double least_permeability);
};
} // namespace tessera
