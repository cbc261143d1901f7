#include "tessera/mesh/reservoir/deck/deck.h"
#include "tessera/mesh/reservoir/deck/keywords.h"
#include "tessera/physics/coefficients/field_file.h"
#include "tessera/support/errors.h"
#include "tessera/support/permeability.h"
#include "tessera/support/text.h"

namespace tessera
{
namespace
{
/// A field that is stretched over a mesh can have neither a geometry of its own nor multipliers.
void require_plain_field(const Deck &deck)
{
  const auto refuse_if = [&](bool has_it, const std::string &what)
  {
    require(!has_it, deck.title() + " has " + what +
                         ", which Problem/Coefficient/File cannot apply. Set Mesh/Source = " +
                         "reservoir, and give the file as Mesh/File.");
  };
  const auto varies = [](const Deck::Array &array, std::size_t n)
  {
    return std::any_of(array.begin(), array.begin() + std::min(n, array.size()),
                       [&](double value)
                       { return !(std::abs(value - array[0]) <= 1e-6 * std::abs(array[0])); });
  };
  refuse_if(!deck.coord.empty() || !deck.zcorn.empty(), "COORD or ZCORN");
  for (unsigned d = 0; d < 3; ++d)
    refuse_if(varies(deck.sizes[d], SIZE_MAX), std::string("a D") + "XYZ"[d] + " that varies");
  refuse_if(varies(deck.tops, deck.cells[0] * deck.cells[1]), "a TOPS that varies");
  refuse_if(!deck.multipliers.empty(), "MULTX or other transmissibility multipliers");
  refuse_if(deck.scales_connections() || !deck.connections.empty(),
            "TRANX, NNC or other keywords on connections");
  refuse_if(deck.least_pore_volume > 0, "MINPV");
  refuse_if(!deck.sizes[2].empty() && deck.sizes[2][0] <= deck.pinch.thickness, "PINCH");
}
} // namespace

std::optional<FieldFile> parse_eclipse(const FieldSource &source)
{
  if (!is_eclipse_text(source.text, source.path))
    return {};
  const Deck deck(source.text, source.path, source.cells);
  require_plain_field(deck);
  FieldFile file(source.grid(deck.cells));
  const std::size_t first = file.grid.first_kept(), n = file.grid.n_kept();
  for (unsigned d = 0; d < 3; ++d)
  {
    file.spacing[d] = deck.sizes[d].empty() ? 0 : deck.sizes[d][0];
    // NTG does not act along z, so that direction needs its own values.
    const bool is_given = !deck.permeability[d].empty();
    if (!is_given && (d != 2 || deck.net_to_gross.empty()))
      continue;
    const double *values = &deck.permeability[is_given ? d : 0][first];
    file.permeability[d] = {
        std::string("PERM") + "XYZ" [is_given ? d : 0], { values, values + n }, {}};
    for (std::size_t c = 0; c < n && d < 2 && !deck.net_to_gross.empty(); ++c)
      file.permeability[d].values[c] *= is_no_data(values[c]) ? 1 : deck.net_to_gross[first + c];
  }
  double volume = 1;
  for (const double side : file.spacing)
    volume *= side > 0 ? side : 1;
  for (std::size_t cell = first; cell < first + n; ++cell)
    file.is_inactive.push_back(!deck.is_active[cell] || deck.lacks_pores(cell, volume) != nullptr);
  if (!deck.skipped.empty())
    file.notes.push_back(
        "These keywords of the coefficient file are not used: " + join(deck.skipped) + ".");
  file.warnings = deck.warnings;
  return file;
}
} // namespace tessera
