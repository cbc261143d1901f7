#include "tessera/problem/coefficients/field_file.h"
#include "tessera/problem/coefficients/sources.h"
#include "tessera/support/errors.h"
#include "tessera/support/text.h"

#include <limits>

namespace tessera
{
namespace
{
FieldFile read_field_file(const CoefficientSettings &settings, unsigned dimension)
{
  const auto cells = FieldGrid::parse_counts(settings.file_cells);
  std::optional<FieldGrid> grid;
  if (cells)
    grid.emplace(*cells, settings.file_layers);
  // Room for a few properties at full precision, or for the largest grid that is likely.
  constexpr std::size_t base_size = std::size_t(1) << 25, size_per_cell = 256;
  const std::size_t size_limit = grid ? base_size + size_per_cell * grid->size() : 16 * base_size;

  const std::string entry = "Problem/Coefficient/File";
  const std::string text = read_text_file(settings.file, entry, size_limit);
  if (is_eclipse_text(text, settings.file))
    return parse_eclipse(text, settings.file, cells, settings.file_layers);
  if (!grid)
    throw InputError("The list of values in \"" + settings.file +
                     "\" does not give its grid. Set Problem/Coefficient/File cells, such as "
                     "\"60, 220, 85\".");
  return parse_value_list(text, settings.file, *grid, dimension);
}

/// A 2D problem takes several layers only from a grid that is a vertical section.
bool is_vertical_section(const FieldGrid &grid, unsigned dimension)
{
  if (dimension == 3 || grid.n_layers == 1)
    return false;
  if (grid.cells[1] != 1)
    throw InputError("Problem/Coefficient/File layers selects " + std::to_string(grid.n_layers) +
                     " layers, but Dimension is 2. Choose one layer, or set Dimension = 3.");
  return true;
}

/// A diagonal tensor for each cell of a Cartesian grid that is stretched over the bounding box.
class FileCoefficient : public Coefficient
{
public:
  FileCoefficient(const FieldFile &file, const std::string &path, const Domain &domain,
                  bool section)
      : boxes(domain, {file.grid.cells[0], section ? file.grid.n_layers : file.grid.cells[1],
                       section ? 1 : file.grid.n_layers})
  {
    const auto &k = file.permeability;
    const auto given_or = [&k](unsigned d, const CellProperty *other)
    { return k[d].values.empty() ? other : &k[d]; };
    const CellProperty *along_x = k.data(), *along_y = given_or(1, along_x);
    const Directions directions{along_x, section ? given_or(2, along_y) : along_y,
                                domain.dimension == 3 ? given_or(2, along_x) : along_x};
    fill(file, directions, path);

    for (const std::string &note : file.notes)
      add_note(note);
    describe(file.grid, directions, domain.dimension, section);
  }

  Tensor<2, 3> value(const Point<3> &p, unsigned /*material*/) const override
  {
    const Point<3> &k = diagonals[boxes.number(boxes.locate(p))];
    return diagonal_tensor(k[0], k[1], k[2]);
  }

  bool has_inactive_cells() const override { return n_inactive > 0; }
  bool is_active(const Point<3> &p) const override { return active[boxes.number(boxes.locate(p))]; }

private:
  using Directions = std::array<const CellProperty *, 3>;

  [[noreturn]] static void refuse(const CellProperty &property, std::size_t cell,
                                  const FieldGrid &grid, const std::string &path)
  {
    const std::size_t row = cell / grid.cells[0];
    throw InputError("Line " + std::to_string(property.lines[cell]) + " of \"" + path +
                     "\": " + property.name + " is " + to_text(property.values[cell]) +
                     " in cell (" + std::to_string(cell % grid.cells[0] + 1) + ", " +
                     std::to_string(row % grid.cells[1] + 1) + ", " +
                     std::to_string(row / grid.cells[1] + grid.first_layer + 1) +
                     "). A coefficient must be positive: use a small value, or leave the cell out "
                     "with ACTNUM in an Eclipse file.");
  }

  /// Turns the layers over, so that the first is at the top. Inactive cells keep the identity.
  void fill(const FieldFile &file, const Directions &directions, const std::string &path)
  {
    const FieldGrid &grid = file.grid;
    const std::size_t layer_size = grid.cells[0] * grid.cells[1];
    diagonals.assign(grid.n_kept(), Point<3>(1, 1, 1));
    active.assign(grid.n_kept(), true);
    for (std::size_t cell = 0; cell < grid.n_kept(); ++cell)
    {
      const std::size_t box =
          cell % layer_size + (grid.n_layers - 1 - cell / layer_size) * layer_size;
      if (!file.active.values.empty() && file.active.values[cell] == 0)
      {
        active[box] = false;
        ++n_inactive;
        continue;
      }
      for (unsigned d = 0; d < 3; ++d)
      {
        const double k = directions[d]->values[cell];
        if (k < std::numeric_limits<double>::min())
          refuse(*directions[d], cell, grid, path);
        diagonals[box][d] = k;
        smallest = std::min(smallest, k);
        largest = std::max(largest, k);
      }
    }
    if (n_inactive == grid.n_kept())
      throw InputError("ACTNUM in \"" + path + "\" leaves no active cell in the chosen layers. " +
                       "Check Problem/Coefficient/File layers.");
  }

  void describe(const FieldGrid &grid, const Directions &directions, unsigned dimension,
                bool section)
  {
    std::string note = "The coefficient is ";
    if (grid.n_layers < grid.cells[2])
      note +=
          (grid.n_layers == 1 ? "layer " : "layers " + std::to_string(grid.first_layer + 1) + "-") +
          std::to_string(grid.first_layer + grid.n_layers) + " of ";
    note += "a grid of " + grid.title() + " cells" + (section ? ", as a vertical section" : "");
    std::vector<std::string> uses;
    for (unsigned d = 0; d < dimension; ++d)
      uses.push_back(directions[d]->name + " along " + "xyz"[d]);
    const bool isotropic = std::count(directions.begin(), directions.end(), directions[0]) == 3;
    add_note(note + ", with " +
             (isotropic ? directions[0]->name + " in all directions" : join(uses)) + ", from " +
             to_text(smallest) + " to " + to_text(largest) + ".");
    if (n_inactive > 0)
      add_note("ACTNUM makes " + std::to_string(n_inactive) + " of these " +
               std::to_string(grid.n_kept()) + " cells inactive.");
  }

  StretchedGrid boxes;
  std::vector<Point<3>> diagonals;
  std::vector<bool> active;
  std::size_t n_inactive = 0;
  double smallest = std::numeric_limits<double>::max(), largest = 0;
};
} // namespace

std::unique_ptr<Coefficient> make_file_coefficient(const CoefficientSettings &settings,
                                                   const Domain &domain,
                                                   const Constants & /*constants*/)
{
  const FieldFile file = read_field_file(settings, domain.dimension);
  return std::make_unique<FileCoefficient>(file, settings.file, domain,
                                           is_vertical_section(file.grid, domain.dimension));
}
} // namespace tessera
