#pragma once

#include "tessera/physics/coefficients/number_table.h"
#include "tessera/physics/settings.h"

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace tessera
{
/// The Cartesian grid of a coefficient file, and the layers of it that are kept. Cells are numbered
/// with x fastest, then y, then layers from the top.
struct FieldGrid
{
  using Counts = std::array<std::size_t, 3>;

  /// @p layers is the text of `File layers`. Throws InputError, also if the kept layers cannot fit
  /// in memory.
  FieldGrid(const Counts &cells, const std::string &layers);

  /// Reads `File cells`, which may be empty.
  static std::optional<Counts> parse_counts(const std::string &text);

  std::size_t size() const { return cells[0] * cells[1] * cells[2]; }
  std::size_t first_kept() const { return cells[0] * cells[1] * first_layer; }
  std::size_t n_kept() const { return cells[0] * cells[1] * n_layers; }

  /// "60 x 220 x 85".
  std::string title() const { return grid_title(cells); }

  Counts cells;
  /// Counted from 0.
  std::size_t first_layer = 0;
  std::size_t n_layers;
};

/// One number for each kept cell; empty if the file has none. Lists give the line of each too.
struct CellProperty
{
  std::string name;
  std::vector<double> values;
  std::vector<unsigned> lines;
};

/// What a coefficient file holds for the kept layers. Values are not yet known to be valid.
struct FieldFile
{
  explicit FieldFile(const FieldGrid &grid) : grid(grid) {}

  /// The number of a kept cell among boxes whose indices grow with x, y and z.
  std::size_t box_of(std::size_t cell) const;
  /// The counts of those boxes along the directions of a mesh.
  FieldGrid::Counts boxes(bool is_section) const;
  bool has_one_value_for_each_cell() const
  {
    return permeability[1].values.empty() && permeability[2].values.empty();
  }

  FieldGrid grid;
  /// Along x, y and z; the first is never empty.
  std::array<CellProperty, 3> permeability;
  /// Empty, or whether the file itself leaves each cell out.
  std::vector<bool> is_inactive;
  /// Whether values such as -999 stand for a cell with no data; see is_no_data().
  bool has_no_data_marks = true;
  bool runs_against_y = false, runs_against_z = true;
  /// The size of a cell, or 0 where the file states none.
  std::array<double, 3> spacing{};
  std::vector<std::string> notes, warnings;
};

/// A file, and the entries that say how to read it.
struct FieldSource
{
  std::string_view text;
  std::string path;
  std::optional<FieldGrid::Counts> cells;
  std::string layers;
  unsigned dimension;

  /// The grid of `cells`, or the one that the file has @p stated, which must agree. Throws
  /// InputError.
  FieldGrid grid(const std::optional<FieldGrid::Counts> &stated = {}) const;
};

/// Reads a file of any of the formats below or in image.h, which is laid out as @p layout says. If
/// that has an array for the @p entry, which names the file in messages, it returns the array.
/// Throws InputError.
FieldFile read_field_file(const std::string &path, const std::string &entry,
                          const CoefficientSettings &layout, unsigned dimension);

/// Whether a 2D mesh takes the kept layers as its second direction. Throws InputError if there are
/// several and the grid is no vertical section.
bool is_vertical_section(const FieldGrid &grid, unsigned dimension);

/// Each returns nothing if the text is not of its format, and throws InputError.
std::optional<FieldFile> parse_eclipse(const FieldSource &source);
std::optional<FieldFile> parse_raster(const FieldSource &source);
std::optional<FieldFile> parse_modflow(const FieldSource &source);
std::optional<FieldFile> parse_gslib(const FieldSource &source);

/// Reads a plain or CSV list with 1, 2 (in 2D) or 3 values for each cell. Throws InputError.
FieldFile parse_value_list(const FieldSource &source);

/// The same for a table that is already read.
FieldFile to_field(const NumberTable &table, const FieldGrid &grid, const FieldSource &source);
} // namespace tessera
