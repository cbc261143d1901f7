#include "tessera/physics/coefficients/field_file.h"
#include "tessera/physics/coefficients/phases.h"
#include "tessera/physics/coefficients/sources.h"
#include "tessera/support/errors.h"
#include "tessera/support/grid_index.h"
#include "tessera/support/permeability.h"
#include "tessera/support/text.h"

#include <limits>

namespace tessera
{
namespace
{
/// A diagonal tensor for each cell of a Cartesian grid that is stretched over the bounding box.
class FileCoefficient : public Coefficient
{
public:
  FileCoefficient(const FieldFile &file, const std::string &path, const Domain &domain,
                  bool section)
      : boxes(domain, file.boxes(section))
  {
    // The file's direction along each of the mesh's. The last of a 2D mesh repeats the first.
    const std::array<unsigned, 3> axes{0, section ? 2U : 1U, domain.dimension == 3 ? 2U : 0U};
    const std::array counts{file.grid.cells[0], file.grid.cells[1], file.grid.n_layers};
    Directions directions{};
    for (unsigned d = 0; d < 3; ++d)
      directions[d] = &file.permeability[file.permeability[axes[d]].values.empty() ? 0 : axes[d]];
    fill(file, directions, path);

    notes = file.notes;
    warnings = file.warnings;
    describe(file.grid, directions, domain.dimension, section);
    for (unsigned d = 0; d < domain.dimension; ++d)
    {
      const double length = domain.upper[d] - domain.lower[d];
      const double stated = file.spacing[axes[d]] * counts[axes[d]];
      resolution[d] = counts[axes[d]] > 1 ? length / counts[axes[d]] : 0;
      if (stated > 0 && std::abs(length / stated - 1) > 1e-3)
        warnings.push_back("The coefficient file is " + to_text(stated, 6) + " long along " +
                           "xyz"[d] + ", but is stretched over the mesh's " + to_text(length, 6) +
                           ". Set Mesh/Size to the file's size, unless that is meant.");
    }
  }

  Tensor<2, 3> value(const Point<3> &p, unsigned /*material*/) const override
  {
    if (smallest == largest)
      return diagonal_tensor(largest, largest, largest);
    const double *k = &diagonals[width * boxes.number(boxes.locate(p))];
    return diagonal_tensor(k[0], k[width / 2], k[width - 1]);
  }

  bool has_inactive_cells() const override { return left_out != std::array<std::size_t, 3>{}; }
  bool is_active(const Point<3> &p, std::optional<unsigned> /*material*/) const override
  {
    return active[boxes.number(boxes.locate(p))];
  }

private:
  using Directions = std::array<const CellProperty *, 3>;

  [[noreturn]] static void refuse(const CellProperty &property, std::size_t cell,
                                  const FieldGrid &grid, const std::string &path)
  {
    const double value = property.values[cell];
    throw InputError(
        (property.lines.empty() ? "In" : "Line " + std::to_string(property.lines[cell]) + " of") +
        " \"" + path + "\": " + property.name + " is " +
        (std::isnan(value) ? "not given" : to_text(value)) + " in " +
        cell_title(grid.first_kept() + cell, grid.cells) +
        ". A coefficient must be positive, or 0 where nothing flows.");
  }

  /// Cells that are left out keep the identity.
  void fill(const FieldFile &file, const Directions &directions, const std::string &path)
  {
    const FieldGrid &grid = file.grid;
    width = std::count(directions.begin(), directions.end(), directions[0]) == 3 ? 1 : 3;
    diagonals.assign(width * grid.n_kept(), 1);
    active.assign(grid.n_kept(), false);
    for (std::size_t cell = 0; cell < grid.n_kept(); ++cell)
    {
      const Point<3> k(directions[0]->values[cell], directions[1]->values[cell],
                       directions[2]->values[cell]);
      const bool is_marked = !file.is_inactive.empty() && file.is_inactive[cell];
      const bool is_undefined =
          file.has_no_data_marks && (is_no_data(k[0]) || is_no_data(k[1]) || is_no_data(k[2]));
      if (is_marked || is_undefined || k == Point<3>())
      {
        ++left_out[is_marked ? 0 : (is_undefined ? 1 : 2)];
        continue;
      }
      const std::size_t box = file.box_of(cell);
      active[box] = true;
      const Point<3> diagonal = without_zeros(k);
      for (unsigned d = 0; d < width; ++d)
        diagonals[width * box + d] = diagonal[d];
      for (unsigned d = 0; d < 3; ++d)
      {
        if (k[d] < 0 || std::isnan(k[d]) || diagonal[d] < std::numeric_limits<double>::min())
          refuse(*directions[d], cell, grid, path);
        smallest = std::min(smallest, k[d]);
        largest = std::max(largest, k[d]);
      }
    }
    active_share =
        static_cast<double>(std::count(active.begin(), active.end(), true)) / active.size();
    // An image of pores and grains needs none.
    if (smallest == largest)
      diagonals = std::vector<double>();
    require(largest > 0, "The file \"" + path + "\" has no active and permeable cell in the " +
                             "chosen layers. Check Problem/Coefficient/File layers.");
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
    notes.push_back(note + ", with " +
                    (width == 1 ? directions[0]->name + " in all directions" : join(uses)) +
                    ", from " + to_text(smallest) + " to " + to_text(largest) + ".");
    for (std::size_t i = 0; i < left_out.size(); ++i)
      if (left_out[i] > 0)
        notes.push_back(std::to_string(left_out[i]) + " of these " + std::to_string(grid.n_kept()) +
                        " cells leave the mesh, as they " +
                        std::array{"are inactive or have no pore volume", "have a no-data value",
                                   "are impermeable"}[i] +
                        ".");
    if (smallest == 0)
      notes.push_back(blocked_note);
  }

  StretchedGrid boxes;
  /// So many numbers for each box: 1 if the coefficient is isotropic, and otherwise 3.
  std::size_t width = 3;
  std::vector<double> diagonals;
  std::vector<bool> active;
  /// By the file's marks, for a no-data value, and for a zero.
  std::array<std::size_t, 3> left_out{};
  double smallest = std::numeric_limits<double>::max(), largest = 0;
};
} // namespace

std::unique_ptr<Coefficient> make_file_coefficient(const CoefficientSettings &settings,
                                                   const Domain &domain, const Constants &constants)
{
  FieldFile file =
      read_field_file(settings.file, "Problem/Coefficient/File", settings, domain.dimension);
  if (!settings.phases.empty())
    apply_phases(settings.phases, constants, settings.file, file);
  auto coefficient = std::make_unique<FileCoefficient>(
      file, settings.file, domain, is_vertical_section(file.grid, domain.dimension));
  coefficient->pores = pore_space_of(file, !settings.phases.empty());
  return coefficient;
}
} // namespace tessera
