#pragma once

#include "tessera/mesh/reservoir/deck/cell_arrays.h"

#include <filesystem>

namespace tessera
{
/// What is read of a deck beyond the grid and the rock.
enum class LaterSections
{
  nothing,
  /// FIPNUM, if it can be read.
  zones,
  /// That, the water's properties, and the wells of the first report step.
  wells
};

/// What the files of a deck have given so far. Text and binary files fill it alike. All functions
/// throw InputError.
struct DeckContents
{
  using Counts = CellArrays::Counts;

  /// Of one text file, unpacked.
  static constexpr std::size_t size_limit = std::size_t{1} << 32;

  /// Reads @p text, which is that of the file at @p path, and the files that it names. Of the
  /// sections after GRID and EDIT it takes only what `later` asks for. In text_file.cc.
  void read_text(std::string_view text, const std::string &path);
  /// Reads the file of GDFILE or IMPORT. In binary_file.cc.
  void read_binary(const DeckKeyword &keyword, const std::filesystem::path &file);

  void set_dimensions(const DeckKeyword &keyword, const Counts &cells);
  void set_grid_unit(const std::string &name);
  /// The arrays, for a keyword that needs the size of the grid.
  CellArrays &arrays_for(const DeckKeyword &keyword);

  /// The most values that the keyword of an array can have.
  std::size_t capacity(const DeckKeyword &keyword);
  void check_count(const DeckKeyword &keyword, std::size_t n_values);
  /// The number of @p values must have passed check_count().
  void add_array(const DeckKeyword &keyword, CellArrays::Array values);
  /// Notes a keyword whose data are not used.
  void skip(const std::string &name);

  /// Empty until the size of the grid is known.
  std::optional<CellArrays> arrays;
  CellArrays::Array coord, zcorn;
  /// The records that take effect when all arrays are final, such as those of FAULTS and PINCH, in
  /// their order. A keyword without data has one empty record.
  std::vector<DeckRecord> records;
  /// METRIC, FIELD, LAB or PVT-M.
  std::string units = "METRIC";
  /// METRES, FEET or CM, if GRIDUNIT names one.
  std::string grid_unit;
  std::vector<std::string> skipped;
  bool lacks_later_sections = false;
  LaterSections later = LaterSections::nothing;
  /// Those of the wells and of the water, in their order.
  std::vector<DeckRecord> well_records;
  /// The other keywords of the schedule before its first report step.
  std::vector<std::string> skipped_in_schedule;
  /// Why FIPNUM could not be read, or nothing.
  std::string lost_zones;
};
} // namespace tessera
