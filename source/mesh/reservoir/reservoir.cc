#include "tessera/mesh/reservoir/reservoir.h"

#include "tessera/support/errors.h"
#include "tessera/support/permeability.h"
#include "tessera/support/text.h"

namespace tessera
{
namespace
{
/// Reads the rock of one cell after another, and counts what the user should hear of.
class RockReader
{
public:
  RockReader(const Deck &deck, double least) : deck(deck), least(least) {}

  /// Why a cell is left out, or null if it is not. Then @p k is its permeability.
  const char *read(std::size_t cell, double volume, Point<3> &k)
  {
    if (const char *cause = deck.lacks_pores(cell, volume))
      return cause;
    bool has_zero = false, has_small = false;
    for (unsigned d = 0; d < 3; ++d)
    {
      const Deck::Array &values = deck.permeability[deck.permeability[d].empty() ? 0 : d];
      if (deck.is_undefined(values, std::string("PERM") + "XYZ"[d], cell))
        return "with a no-data value";
      (values[cell] == 0 ? has_zero : has_small) |= values[cell] < least;
      k[d] = std::max(values[cell], least) *
             (d == 2 || deck.net_to_gross.empty() ? 1 : deck.net_to_gross[cell]);
    }
    ++n_read;
    n_zero += has_zero ? 1 : 0;
    n_small += has_small ? 1 : 0;
    if (k != Point<3>())
      return nullptr;
    const auto conducts = [&](const auto &edits) { return !edits.empty() && edits[cell](0) > 0; };
    const auto &edits = deck.transmissibility_edits;
    n_with_transmissibility += std::any_of(edits.begin(), edits.end(), conducts) ? 1 : 0;
    return "with no permeability";
  }

  void report(std::vector<std::string> &notes, std::vector<std::string> &warnings) const
  {
    const std::string minimum = "the minimum permeability of " + to_text(least);
    if (n_zero > 0)
      notes.push_back("In " + counted(n_zero, "cell") + ", a permeability of 0 is raised to " +
                      minimum + ".");
    if (n_small > 0)
      warnings.push_back("in " +
                         (n_small == n_read ? "every cell"
                                            : std::to_string(n_small) + " of " +
                                                  std::to_string(n_read) + " cells") +
                         ", a positive permeability is raised to " + minimum +
                         ". To keep the file's values, as for a file in square metres, set "
                         "-minPerm or Mesh/Minimum permeability to 0.");
    if (n_with_transmissibility > 0)
      warnings.push_back("TRANX, TRANY or TRANZ is lost in " +
                         counted(n_with_transmissibility, "cell") +
                         " with no permeability. Set Mesh/Minimum permeability above 0 to keep "
                         "such cells in the mesh.");
  }

private:
  const Deck &deck;
  const double least;
  std::size_t n_read = 0, n_zero = 0, n_small = 0, n_with_transmissibility = 0;
};
} // namespace

Reservoir::Reservoir(const MeshSettings &settings, const ReservoirNeeds &needs, bool periodic)
    : needs(needs), periodic(periodic), follows_cells(settings.permeability_follows_cells),
      least_permeability(settings.minimum_permeability),
      deck(read_text_file(settings.file, "Mesh/File", DeckContents::size_limit), settings.file, {},
           needs.wells ? LaterSections::wells
                       : (needs.upscales ? LaterSections::nothing : LaterSections::zones)),
      notes(deck.notes), warnings(deck.warnings),
      shapes(deck, needs.upscales && !needs.coarse_blocks, notes), domain(box_domain(3, {})),
      has_factors(deck.scales_connections())
{
  if (periodic && !shapes.has_blocks() && shapes.clip())
    notes.emplace_back("For periodic conditions, the top and the bottom are cut flat.");
  const Sides sides = shapes.sides();
  domain.sides = std::count(sides.areas.begin(), sides.areas.end(), 0.0) == 0 ? std::optional(sides)
                                                                              : std::nullopt;
  require(!periodic || (sides.is_box && shapes.can_repeat()),
          "Problem/Upscaling: periodic conditions need a box with vertical pillars that match on "
          "opposite sides, which \"" +
              deck.path + "\" is not. Use fixed or linear ones.");
  domain.reservoir_cells = deck.cells;
  survey_cells();
  label_zones();
  split_into_blocks(needs.coarse_blocks.value_or(Index3{1, 1, 1}));
  pore_factor = 1 / deck.pore_unit;
  if (needs.wells)
    read_wells();
  for (std::size_t cell = 0; needs.pore_volumes && cell < states.size(); ++cell)
    if (states[cell] == State::active && !std::isfinite(pore_volume(cell)))
      throw InputError("Problem/Storage multiplies the pore volume, but " + deck.title_of(cell) +
                       " of \"" + deck.path + "\" has neither PORO nor PORV.");
  add_links();
  check_edited_connections();
  if (needs.coarse_blocks && (has_factors || !deck.connections.empty()))
    warnings.emplace_back(
        "multipliers and connections of the deck count inside each block, but those between two "
        "blocks are not in the coarse model. Add its faults again.");
  if (!deck.skipped.empty())
    notes.push_back("These keywords of the reservoir are not used: " + join(deck.skipped) + ".");
}

double Reservoir::pore_volume(std::size_t cell) const
{
  return deck.pore_volume(cell, shapes.geometry(cell).volume());
}

Index3 Reservoir::block_of(std::size_t cell) const
{
  if (!needs.coarse_blocks)
    return {};
  const Index3 index = shapes.index_of(cell);
  return {block_of_index[0][index[0]], block_of_index[1][index[1]], block_of_index[2][index[2]]};
}

void Reservoir::split_into_blocks(const Index3 &blocks)
{
  for (unsigned d = 0; d < 3; ++d)
  {
    require(blocks[d] <= shapes.n[d], "The option -coarse asks for " + counted(blocks[d], "block") +
                                          " along " + "xyz"[d] + ", where the model has only " +
                                          counted(shapes.n[d], "cell") + ".");
    for (unsigned b = 0; b < blocks[d]; ++b)
      block_of_index[d].resize(first_of_block(b + 1, blocks[d], shapes.n[d]), b);
  }
}

/// A cell without a number is in region 1, as in the simulators.
void Reservoir::label_zones()
{
  const auto number = [&](std::size_t cell)
  { return std::abs(deck.zones[cell]) < 1e9 ? static_cast<int>(deck.zones[cell]) : 1; };
  std::map<int, unsigned> labels;
  for (std::size_t cell = 0; cell < deck.zones.size(); ++cell)
    if (states[cell] == State::active)
      labels[number(cell)] = 0;
  if (labels.empty())
    return;
  domain.materials = {};
  for (auto &[zone, label] : labels)
  {
    label = domain.materials.groups.size();
    domain.materials.groups.push_back({"", zone});
    domain.materials.groups_of_label.push_back({label});
  }
  for (std::size_t cell = 0; cell < deck.zones.size(); ++cell)
    materials.push_back(labels[number(cell)]);
}

void Reservoir::survey_cells()
{
  states.assign(deck.is_active.size(), State::inactive);
  permeabilities.resize(states.size());
  std::map<std::string, std::size_t> left_out;
  RockReader rock(deck, least_permeability);
  double volumes = 0;
  for (std::size_t cell = 0; cell < states.size(); ++cell)
  {
    const Geometry geometry = shapes.geometry(cell);
    const Tensor<2, 3> sides = transpose(geometry.jacobian());
    const double volume = std::abs(determinant(sides));
    const bool has_volume = volume > 1e-12 * sides[0].norm() * sides[1].norm() * sides[2].norm() &&
                            shapes.descent(cell, false, cell, true) > 0;
    const char *cause = !deck.is_active[cell] ? "by ACTNUM"
                        : !has_volume         ? "with no volume"
                                              : rock.read(cell, volume, permeabilities[cell]);
    if (deck.is_active[cell] && deck.pore_volume(cell, volume) < deck.least_pore_volume)
    {
      states[cell] = State::small;
      cause = "by MINPV";
    }
    if (cause != nullptr)
    {
      ++left_out[cause];
      continue;
    }
    states[cell] = State::active;
    if (n_active++ == 0)
      domain.lower = domain.upper = geometry.vertices[0];
    const Point<3> k = without_zeros(permeabilities[cell]);
    for (unsigned d = 0; d < 3; ++d)
    {
      means.spacing[d] += std::log(sides[d].norm_square() / k[d]) / 2;
      for (const Point<3> &vertex : geometry.vertices)
      {
        domain.lower[d] = std::min(domain.lower[d], vertex[d]);
        domain.upper[d] = std::max(domain.upper[d], vertex[d]);
      }
    }
    const Tensor<2, 3> resistance = diagonal_tensor(1 / k[0], 1 / k[1], 1 / k[2]);
    const auto ratio = [&](unsigned d)
    { return k[d] * (sides[d] * resistance * sides[d]) / sides[d].norm_square(); };
    means.misalignment += std::log(std::max(ratio(0), ratio(1)));
    volumes += volume;
    means.porosity += deck.porosity.empty() ? 0 : volume * deck.porosity[cell];
  }

  std::vector<std::string> causes;
  for (const auto &[cause, count] : left_out)
    causes.push_back(std::to_string(count) + " " + cause);
  const std::string losses =
      causes.empty() ? "" : " These cells are left out: " + join(causes) + ".";
  require(n_active > 0, deck.title() + " has no active cell." + losses);
  require(domain.upper.distance(domain.lower) < 1e50,
          deck.title() + " has active cells whose coordinates are absurd.");
  means.porosity /= volumes;
  means.misalignment = std::exp(means.misalignment / n_active);
  for (unsigned d = 0; d < 3; ++d)
    means.spacing[d] = std::exp(means.spacing[d] / n_active);
  std::string note = "The reservoir has " + grid_title(deck.cells) + " cells, with lengths in " +
                     deck.unit + " and z as the depth." + losses;
  for (unsigned d = 1; d < 3; ++d)
    if (deck.permeability[d].empty())
      note += std::string(" PERMX stands for PERM") + "XYZ"[d] + ".";
  notes.insert(notes.begin(), note);
  rock.report(notes, warnings);
}
} // namespace tessera
