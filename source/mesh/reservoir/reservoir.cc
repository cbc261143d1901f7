#include "tessera/mesh/reservoir/reservoir.h"

#include "tessera/support/errors.h"
#include "tessera/support/permeability.h"
#include "tessera/support/text.h"

#include <map>

namespace tessera
{
namespace
{
/// Why a cell is left out, or null if it is not. Then @p k is its permeability. Throws InputError.
const char *read_rock(const Deck &deck, std::size_t cell, double least, Point<3> &k)
{
  if (const char *cause = deck.is_active[cell] ? deck.lacks_pores(cell) : "by ACTNUM")
    return cause;
  for (unsigned d = 0; d < 3; ++d)
  {
    const Deck::Array &values = deck.permeability[deck.permeability[d].empty() ? 0 : d];
    if (deck.is_undefined(values, std::string("PERM") + "XYZ"[d], cell))
      return "with a no-data value";
    k[d] = std::max(values[cell], least) *
           (d == 2 || deck.net_to_gross.empty() ? 1 : deck.net_to_gross[cell]);
  }
  return k == Point<3>() ? "with no permeability" : nullptr;
}
} // namespace

Reservoir::Reservoir(const MeshSettings &settings, bool periodic)
    : periodic(periodic), follows_cells(settings.permeability_follows_cells),
      deck(read_text_file(settings.file, "Mesh/File", DeckText::size_limit), settings.file),
      shapes(deck, notes), domain(box_domain(3, {}))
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
  survey_cells(settings.minimum_permeability);
  if (!deck.skipped.empty())
    notes.push_back("These keywords of the reservoir are not used: " + join(deck.skipped) + ".");
}

void Reservoir::survey_cells(double least_permeability)
{
  states.assign(deck.is_active.size(), State::inactive);
  permeabilities.resize(states.size());
  std::map<std::string, std::size_t> left_out;
  double volumes = 0;
  for (std::size_t cell = 0; cell < states.size(); ++cell)
  {
    const Geometry geometry = shapes.geometry(cell);
    const Tensor<2, 3> sides = transpose(geometry.jacobian());
    const double volume = std::abs(determinant(sides));
    const bool has_volume = volume > 1e-12 * sides[0].norm() * sides[1].norm() * sides[2].norm() &&
                            shapes.descent(cell, false, cell, true) > 0;
    const char *cause = has_volume || !deck.is_active[cell]
                            ? read_rock(deck, cell, least_permeability, permeabilities[cell])
                            : "with no volume";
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
  require(n_active > 0, "The Eclipse file \"" + deck.path + "\" has no active cell." + losses);
  require(domain.upper.distance(domain.lower) < 1e50,
          "The Eclipse file \"" + deck.path + "\" has active cells whose coordinates are absurd.");
  means.porosity /= volumes;
  means.misalignment = std::exp(means.misalignment / n_active);
  for (unsigned d = 0; d < 3; ++d)
    means.spacing[d] = std::exp(means.spacing[d] / n_active);
  std::string note = "The reservoir has " + std::to_string(shapes.n[0]) + " x " +
                     std::to_string(shapes.n[1]) + " x " + std::to_string(shapes.n[2]) +
                     " cells, with lengths in " + deck.unit + " and z as the depth." + losses;
  for (unsigned d = 1; d < 3; ++d)
    if (deck.permeability[d].empty())
      note += std::string(" PERMX stands for PERM") + "XYZ"[d] + ".";
  notes.insert(notes.begin(), note);
}
} // namespace tessera
