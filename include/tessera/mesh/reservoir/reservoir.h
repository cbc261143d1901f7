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

  /// If the run @p upscales it, blocks lose their steps; see CellShapes. A @p periodic one is cut
  /// to a box, if it can be. Throws InputError.
  Reservoir(const MeshSettings &settings, bool upscales, bool periodic);

  /// Collective. Ranks own whole @p blocks of cell indices. Throws parallel::SharedFailure.
  Mesh create_mesh(const Index3 &blocks, MPI_Comm communicator) const;

  /// The factor that the deck puts on the transmissibility between two active cells that meet at
  /// @p face of the first, or in a @p part of it. It is 0 if nothing flows. Throws InputError.
  double connection_factor(std::size_t cell, unsigned face, std::size_t other,
                           const std::optional<Polygon> &part) const;

  bool periodic, follows_cells;
  double least_permeability;
  Deck deck;
  std::vector<std::string> notes, warnings;
  CellShapes shapes;
  Domain domain;
  std::vector<State> states;
  /// Along i, j and k, with NTG applied. Zero blocks a direction.
  std::vector<Point<3>> permeabilities;
  std::size_t n_active = 0;
  ReservoirMeans means;
  /// Whether connection_factor() can be other than 0 and 1.
  bool has_factors;
  /// For each cell that has connections of the keyword NNC: those, with the cells at their ends.
  std::map<std::size_t, std::vector<std::pair<std::size_t, Rock::Link>>> links;

private:
  void survey_cells();
  void add_links();
  /// Warns of records of EDITNNC that name no connection.
  void check_edited_connections();
};
} // namespace tessera
