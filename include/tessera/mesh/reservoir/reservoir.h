#pragma once

#include "tessera/mesh/reservoir/cell_shapes.h"
#include "tessera/mesh/reservoir/means.h"
#include "tessera/mesh/reservoir/needs.h"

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
  Reservoir(const MeshSettings &settings, const ReservoirNeeds &needs, bool periodic);

  /// Collective. Ranks own whole @p blocks of cell indices. Throws parallel::SharedFailure.
  Mesh create_mesh(const Index3 &blocks, MPI_Comm communicator) const;

  /// The factor that the deck puts on the transmissibility between two active cells that meet at
  /// @p face of the first, or in a @p part of it. It is 0 if nothing flows. Throws InputError.
  double connection_factor(std::size_t cell, unsigned face, std::size_t other,
                           const std::optional<Polygon> &part) const;

  /// The place of a cell's block among ReservoirNeeds::coarse_blocks. Without those, all cells are
  /// in one.
  Index3 block_of(std::size_t cell) const;
  /// In the deck's unit. It is infinite unless the deck has PORO or PORV.
  double pore_volume(std::size_t cell) const;

  ReservoirNeeds needs;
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
  /// What the mesh's permeabilities and pore volumes are multiplied by. With the deck's wells they
  /// give its rates and pressures, and otherwise the units of the file's own arrays.
  double mobility = 1, pore_factor = 1;
  /// Empty, or the label of Domain::materials of each cell.
  std::vector<unsigned> materials;
  /// Whether connection_factor() can be other than 0 and 1.
  bool has_factors;
  /// For each cell that has connections of the keyword NNC: those, with the cells at their ends.
  std::map<std::size_t, std::vector<std::pair<std::size_t, Rock::Link>>> links;

private:
  void survey_cells();
  void label_zones();
  /// In deck_wells.cc.
  void read_wells();
  void add_links();
  void split_into_blocks(const Index3 &blocks);
  /// Warns of records of EDITNNC that name no connection.
  void check_edited_connections();

  /// Along each direction, the block of each index.
  std::array<std::vector<unsigned>, 3> block_of_index;
};
} // namespace tessera
