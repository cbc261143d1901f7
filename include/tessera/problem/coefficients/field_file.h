#pragma once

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
  std::string title() const;

  Counts cells;
  /// Counted from 0.
  std::size_t first_layer = 0;
  std::size_t n_layers;
};

/// One number for each kept cell, with the line that it was read from; empty if the file has none.
struct CellProperty
{
  std::string name;
  std::vector<double> values;
  std::vector<unsigned> lines;
};

/// What a coefficient file holds for the kept layers. Values are finite, but not yet known to be
/// positive.
struct FieldFile
{
  FieldGrid grid;
  /// Along x, y and z; the first is never empty.
  std::array<CellProperty, 3> permeability;
  CellProperty active;
  std::vector<std::string> notes;
};

/// Whether @p text holds Eclipse keywords, and not a list of values.
bool is_eclipse_text(std::string_view text, const std::string &path);

/// Without @p cells, the text must give its grid with SPECGRID or DIMENS. Throws InputError.
FieldFile parse_eclipse(std::string_view text, const std::string &path,
                        const std::optional<FieldGrid::Counts> &cells, const std::string &layers);

/// Reads a plain or CSV list with 1, @p dimension or 3 values for each cell. Throws InputError.
FieldFile parse_value_list(std::string_view text, const std::string &path, const FieldGrid &grid,
                           unsigned dimension);
} // namespace tessera
