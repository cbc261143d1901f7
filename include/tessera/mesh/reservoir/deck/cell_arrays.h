#pragma once

#include "tessera/mesh/reservoir/deck/record.h"

#include <array>
#include <cmath>
#include <map>
#include <set>

namespace tessera
{
/// What EQUALS, ADD, MULTIPLY, MINVALUE and MAXVALUE do to a number, alone or one after another:
/// x becomes factor * x + offset, but stays between `least` and `most`.
struct ValueEdit
{
  /// If the factor is 0, @p value need not be known.
  double operator()(double value) const;
  /// This edit followed by @p next.
  ValueEdit then(const ValueEdit &next) const;

  double factor = 1, offset = 0, least = -INFINITY, most = INFINITY;
};

/// The arrays of a deck, in the file's units, while its keywords set and change them. All rules on
/// boxes, operations and sections are here. They are those of current OPM Flow (opm-common,
/// FieldProps).
///
/// Cells are numbered with i fastest, then j, then k. A cell that has no value holds NaN. Functions
/// that take a keyword or a record throw InputError.
class CellArrays
{
public:
  using Counts = std::array<std::size_t, 3>;
  using Array = std::vector<double>;

  /// A block of cell indices, counted from 0.
  struct Box
  {
    /// Items @p item to `item + 5` of a record are i1 i2 j1 j2 k1 k2, by default the grid's.
    static Box read(const DeckRecord &record, std::size_t item, const Counts &grid);
    std::size_t size() const { return counts[0] * counts[1] * counts[2]; }
    std::vector<unsigned> cells(const Counts &grid) const;

    Counts first, counts;
  };

  explicit CellArrays(const Counts &cells) : cells(cells), box{{}, cells} {}

  std::size_t size() const { return cells[0] * cells[1] * cells[2]; }
  bool has(const std::string &name) const { return arrays.count(name) > 0; }
  /// After ENDBOX, and at the start of a section.
  void end_box() { box = {{}, cells}; }

  /// Gives the cells of the box the @p values of an array's keyword, of which NaN are defaults.
  void assign(const DeckKeyword &keyword, const Array &values);
  /// Notes that a keyword gave an array values that were not kept.
  void forget(const std::string &name) { forgotten.insert(name); }
  /// Applies the records of one keyword, such as EQUALS. Those that name no set of regions take
  /// the one with the letter @p default_regions. In operations.cc.
  void operate(const std::vector<DeckRecord> &records, const std::string &default_regions);

  /// The region numbers of the set that a letter M, F or O names.
  const Array &regions(const DeckKeyword &keyword, const std::string &letter);

  /// The final values, which leave this object. They are empty if the deck has none.
  Array take(const std::string &name);
  /// The same for the factors that the EDIT section puts on a multiplier such as MULTX.
  Array take_edit_factors(const std::string &name) { return take(name + edit_suffix); }
  /// PORV and TRANX to TRANZ depend on the geometry, so only their edits are known here.
  std::vector<ValueEdit> take_edits(const std::string &name) { return std::move(edits[name]); }

  const Counts cells;
  Box box;
  /// DXV, DYV and DZV, which stand in where DX, DY and DZ have no value.
  std::array<Array, 3> sizes_along;
  /// The arrays that Tessera does not use and that no operation has read, with the operations that
  /// set them.
  std::map<std::string, DeckKeyword> unread;
  std::vector<std::string> warnings;

private:
  static constexpr const char *edit_suffix = " in EDIT";

  static bool depends_on_geometry(const std::string &name);
  /// The array that a keyword of this section changes, filled with its default if it is new.
  Array &writable(const DeckKeyword &keyword, const std::string &name);
  /// The same with the values that the deck implies, or null if it has none at all.
  const Array *readable(const DeckKeyword &keyword, const std::string &name);
  void complete_sizes(const std::string &name);
  /// Applies `edit_of(i)` to cell `selection[i]`, for each i.
  template <typename EditOf>
  void edit(const DeckKeyword &keyword, const std::string &name,
            const std::vector<unsigned> &selection, EditOf edit_of);

  std::vector<unsigned> select_region(const DeckRecord &record, std::size_t number_item,
                                      const std::string &letter);
  const Array &source_of(const DeckRecord &record, const std::string &source,
                         const std::string &target);
  void apply_number(const DeckRecord &record, const std::string &target,
                    const std::vector<unsigned> &selection);
  void apply_function(const DeckRecord &record, const std::string &target,
                      const std::vector<unsigned> &selection);

  std::map<std::string, Array> arrays;
  std::map<std::string, std::vector<ValueEdit>> edits;
  std::set<std::string> forgotten;
};

template <typename EditOf>
void CellArrays::edit(const DeckKeyword &keyword, const std::string &name,
                      const std::vector<unsigned> &selection, EditOf edit_of)
{
  if (depends_on_geometry(name))
  {
    std::vector<ValueEdit> &pending = edits[name];
    pending.resize(size());
    for (std::size_t i = 0; i < selection.size(); ++i)
      pending[selection[i]] = pending[selection[i]].then(edit_of(i));
    return;
  }
  Array &values = writable(keyword, name);
  for (std::size_t i = 0; i < selection.size(); ++i)
    values[selection[i]] = edit_of(i)(values[selection[i]]);
}
} // namespace tessera
