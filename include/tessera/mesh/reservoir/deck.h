#pragma once

#include "tessera/mesh/reservoir/deck_text.h"

#include <functional>

namespace tessera
{
/// What an Eclipse deck or a GRDECL file says of the grid and the rock, as OPM's parser reads it.
/// Values are in the file's units. An array is empty if the file has none, and NaN where it has no
/// value. Cells are numbered with i fastest, then j, then k.
struct Deck
{
  using Array = std::vector<double>;

  /// See DeckText. The file must give PERMX. Throws InputError.
  Deck(std::string_view text, const std::string &path,
       const std::optional<DeckText::Counts> &given_cells = {});

  /// "cell (1, 2, 1)".
  std::string title_of(std::size_t cell) const;

  /// Whether a cell has a no-data value. Throws InputError if it has no value or a negative one.
  bool is_undefined(const Array &array, const std::string &name, std::size_t cell) const;

  /// Why PORO, NTG, MULTPV or PORV leave a cell out, or null. Throws InputError.
  const char *lacks_pores(std::size_t cell) const;

  std::string path;
  DeckText::Counts cells;
  Array coord, zcorn;
  /// DX, DY and DZ, or DXV and its kin, for each cell; and TOPS.
  std::array<Array, 3> sizes;
  Array tops;
  std::array<Array, 3> permeability;
  Array net_to_gross, porosity;
  /// By ACTNUM alone.
  std::vector<bool> is_active;
  /// The pore volume of a cell of this bulk volume. It is infinite without PORO.
  std::function<double(std::size_t, double)> pore_volume;
  /// MINPV, in the same unit.
  double least_pore_volume = 0;

  /// Empty if all are 1. The factor on the transmissibility from a cell to one beyond it along a
  /// direction: MULTX and its kin, MULTFLT and MULTREGT.
  std::function<double(std::size_t, std::size_t, unsigned)> multiplier;

  /// The items of PINCH.
  struct Pinch
  {
    double thickness = 0;
    bool crosses_small_cells = false;
    double largest_gap = 1e300;
    bool takes_least_multiplier = false;
  };
  Pinch pinch;

  /// "metres", "feet" or "cm".
  std::string unit;
  std::vector<std::string> skipped, warnings;
};
} // namespace tessera
