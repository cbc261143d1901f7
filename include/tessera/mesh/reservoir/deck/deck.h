#pragma once

#include "tessera/mesh/reservoir/deck/contents.h"
#include "tessera/mesh/reservoir/deck/multipliers.h"

namespace tessera
{
/// What an Eclipse deck or a GRDECL file says of the grid and the rock, after all its operations.
/// Values are in the file's units. An array is empty if the file has none, and NaN where it has no
/// value. Cells are numbered with i fastest, then j, then k.
struct Deck
{
  using Array = CellArrays::Array;
  using Counts = CellArrays::Counts;
  /// The lower number first.
  using CellPair = std::pair<std::size_t, std::size_t>;

  /// @p text is that of the file at @p path. It must give PERMX, and without @p given_cells also
  /// the size of its grid. Throws InputError.
  Deck(std::string_view text, const std::string &path,
       const std::optional<Counts> &given_cells = {}, LaterSections later = LaterSections::nothing);

  /// "cell (1, 2, 1)".
  std::string title_of(std::size_t cell) const;
  /// `The Eclipse file "model.DATA"`.
  std::string title() const;

  /// Whether a cell has a no-data value. Throws InputError if it has no value or a negative one.
  bool is_undefined(const Array &array, const std::string &name, std::size_t cell) const;

  /// The pore volume of a cell of this @p bulk volume, in the unit of MINPV. It is infinite unless
  /// the deck has PORO or PORV.
  double pore_volume(std::size_t cell, double bulk) const;
  /// Why PORO, NTG, MULTPV or PORV leave a cell out, or null. Throws InputError.
  const char *lacks_pores(std::size_t cell, double bulk) const;

  /// Whether any transmissibility between two cells differs from what the geometry gives.
  bool scales_connections() const;

  std::string path;
  Counts cells{};
  Array coord, zcorn;
  /// DX, DY and DZ, or DXV and its kin, for each cell; and TOPS.
  std::array<Array, 3> sizes;
  Array tops;
  std::array<Array, 3> permeability;
  Array net_to_gross, porosity;
  /// FIPNUM.
  Array zones;
  /// By ACTNUM alone.
  std::vector<bool> is_active;
  /// MINPV.
  double least_pore_volume = 0;

  Multipliers multipliers;
  /// Empty, or what the deck does to TRANX, TRANY and TRANZ of each cell.
  std::array<std::vector<ValueEdit>, 3> transmissibility_edits;
  /// The transmissibility, in the deck's unit, of 1 mD times the grid's unit of length.
  double darcy_constant = 1;
  /// The transmissibilities of NNC, in the deck's unit, and the factors of EDITNNC.
  std::map<CellPair, double> connections, connection_factors;
  /// NONNC.
  bool joins_only_neighbors = false;

  /// The items of PINCH.
  struct Pinch
  {
    double thickness = 0;
    bool crosses_small_cells = false;
    double largest_gap = 1e300;
    bool sums_resistances = false;
    bool takes_least_multiplier = false;
  };
  Pinch pinch;

  /// See DeckContents.
  std::vector<DeckRecord> well_records;
  std::vector<std::string> skipped_in_schedule;
  /// The pressure, in the deck's unit, under one unit of the grid's length of a fluid whose density
  /// is 1 in the deck's unit. It is 0 with NOGRAV.
  double gravity = 0;
  /// In the deck's units: the density of fresh water, and one atmosphere.
  double fresh_water = 0, atmosphere = 0;
  /// In the grid's unit: the deck's unit of length, and one foot.
  double deck_length = 1, foot = 1;
  /// The grid's unit of volume in the deck's unit of pore volume.
  double pore_unit = 1;

  /// "metres", "feet" or "cm".
  std::string unit;
  std::vector<std::string> skipped, notes, warnings;

private:
  void read_units(const DeckContents &contents);
  void take_arrays(CellArrays &arrays);
  void read_record(const DeckRecord &record);
  void read_connection(const DeckRecord &record);
  void report_unread(const CellArrays &arrays);

  /// MULTPV of the GRID section, the edits of PORV, and MULTPV of the EDIT section.
  Array pore_factors, edited_pore_factors;
  std::vector<ValueEdit> pore_edits;
};
} // namespace tessera
