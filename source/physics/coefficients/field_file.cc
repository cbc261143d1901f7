#include "tessera/physics/coefficients/field_file.h"

#include "tessera/physics/coefficients/image.h"
#include "tessera/support/errors.h"
#include "tessera/support/text.h"

namespace tessera
{
FieldFile read_field_file(const std::string &path, const std::string &entry,
                          const CoefficientSettings &layout, unsigned dimension)
{
  if (const auto array = layout.arrays.find(entry); array != layout.arrays.end())
  {
    FieldFile file = *array->second;
    if (to_lower(layout.file_layers) != "all")
      file.warnings.emplace_back("Problem/Coefficient/File layers does not apply to an array, of "
                                 "which all layers are used.");
    return file;
  }
  const std::string &file_layers = layout.file_layers;
  const auto cells = FieldGrid::parse_counts(layout.file_cells);
  std::optional<FieldGrid> grid;
  if (cells)
    grid.emplace(*cells, file_layers);
  // Room for a few properties at full precision, or for the largest grid that is likely.
  constexpr std::size_t base_size = std::size_t(1) << 25, size_per_cell = 256;
  const std::size_t size_limit = grid ? base_size + size_per_cell * grid->size() : 16 * base_size;

  std::string text = read_file(path, entry, size_limit);
  for (const auto parse : {parse_tiff, parse_npy, parse_raw})
    if (std::optional<FieldFile> file = parse({text, path, cells, file_layers, dimension}))
      return std::move(*file);
  require(!is_image_name(path),
          entry + ": the file \"" + path + "\" does not begin as a TIFF or NumPy file does.");

  text = decode_text(std::move(text), path);
  unwrap_table(text);
  require(text.find_first_not_of(" \t\n") != std::string::npos,
          entry + ": the file \"" + path + "\" is empty.");
  const FieldSource source{text, path, cells, file_layers, dimension};
  for (const auto parse : {parse_raster, parse_eclipse, parse_modflow, parse_gslib})
    if (std::optional<FieldFile> file = parse(source))
      return std::move(*file);
  return parse_value_list(source);
}

bool is_vertical_section(const FieldGrid &grid, unsigned dimension)
{
  if (dimension == 3 || grid.n_layers == 1)
    return false;
  if (grid.cells[1] != 1)
    throw InputError("Problem/Coefficient/File layers selects " + std::to_string(grid.n_layers) +
                     " layers, but Dimension is 2. Choose one layer, or set Dimension = 3.");
  return true;
}

std::size_t FieldFile::box_of(std::size_t cell) const
{
  const FieldGrid::Counts kept = boxes(false);
  FieldGrid::Counts index = grid_index(cell, kept);
  index[1] = runs_against_y ? kept[1] - 1 - index[1] : index[1];
  index[2] = runs_against_z ? kept[2] - 1 - index[2] : index[2];
  return lexicographic(index, kept);
}

FieldGrid::Counts FieldFile::boxes(bool is_section) const
{
  return {grid.cells[0], is_section ? grid.n_layers : grid.cells[1],
          is_section ? 1 : grid.n_layers};
}
} // namespace tessera
