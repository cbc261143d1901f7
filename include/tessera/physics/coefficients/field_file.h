#pragma once

#include "tessera/physics/coefficients/number_table.h"
#include "tessera/support/grid_index.h"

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

  FieldGrid grid;
  /// Along x, y and z; the first is never empty.
  std::array<CellProperty, 3> permeability;
  /// Empty, or whether the file itself leaves each cell out.
  std::vector<bool> is_inactive;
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
