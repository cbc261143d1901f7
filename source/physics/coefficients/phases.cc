#include "tessera/physics/coefficients/phases.h"

#include "tessera/support/errors.h"
#include "tessera/support/text.h"

#include <numeric>

namespace tessera
{
namespace
{
const std::string phases_entry = "Problem/Coefficient/Phases";

/// The voxels whose values lie from `least` to `most`.
struct Phase
{
  std::string name;
  double least, most, coefficient;
  std::size_t n_voxels = 0;
};

std::vector<Phase> read_phases(const std::string &text, const Constants &constants)
{
  std::vector<Phase> phases;
  for (const std::string &item : split(text, ';'))
  {
    if (item.empty())
      continue;
    const std::vector<std::string> parts = split(item, ':');
    const std::size_t dots = parts[0].find("..");
    const std::optional<double> least = parse_double(trim(parts[0].substr(0, dots)));
    const std::optional<double> most =
        dots == std::string::npos ? least : parse_double(trim(parts[0].substr(dots + 2)));
    require(parts.size() == 2 && least && most && *least <= *most,
            phases_entry + ": " + in_quotes(item) +
                " is not of the form \"value: coefficient\" or \"least..most: coefficient\". Write "
                "semicolons between phases, as in \"0: 0; 255: 1\".");
    const std::string title = phases_entry + " (" + parts[0] + ")";
    const Phase phase{parts[0], *least, *most, evaluate_constant(parts[1], title, constants)};
    require(phase.coefficient >= 0,
            title + " has a negative coefficient. It must be positive, or 0 where nothing flows.");
    for (const Phase &other : phases)
      require(phase.most < other.least || other.most < phase.least,
              title + " overlaps the phase " + other.name + ".");
    phases.push_back(phase);
  }
  return phases;
}
} // namespace

void apply_phases(const std::string &text, const Constants &constants, const std::string &path,
                  FieldFile &file)
{
  std::vector<Phase> phases = read_phases(text, constants);
  require(file.has_one_value_for_each_cell(),
          phases_entry + " needs one value for each cell, but \"" + path + "\" has several.");
  std::vector<double> &values = file.permeability[0].values;
  for (std::size_t cell = 0; cell < values.size(); ++cell)
  {
    const double value = values[cell];
    const auto phase =
        std::find_if(phases.begin(), phases.end(),
                     [&](const Phase &p) { return p.least <= value && value <= p.most; });
    if (phase != phases.end())
    {
      values[cell] = phase->coefficient;
      ++phase->n_voxels;
    }
    else if (file.is_inactive.empty() || !file.is_inactive[cell])
      throw InputError(phases_entry + " gives no coefficient to the value " + to_text(value) +
                       ", which \"" + path + "\" has in " +
                       cell_title(file.grid.first_kept() + cell, file.grid.cells) +
                       ". Add it, or a range such as \"1..255: 1\".");
  }
  file.has_no_data_marks = false;
  file.permeability[0].name = "the phase's coefficient";
  std::vector<std::string> shares;
  for (const Phase &phase : phases)
    shares.push_back(phase.name + " fills " + to_text(100.0 * phase.n_voxels / values.size(), 4) +
                     "%");
  file.notes.push_back("Of the phases, " + join(shares) + ".");
}

std::optional<PoreSpace> pore_space_of(const FieldFile &file, bool has_phases)
{
  const std::vector<double> &values = file.permeability[0].values;
  if (!file.has_one_value_for_each_cell() ||
      std::count(file.is_inactive.begin(), file.is_inactive.end(), true) > 0)
    return {};
  const double largest = *std::max_element(values.begin(), values.end());
  const std::size_t n_pores = std::count(values.begin(), values.end(), largest);
  const std::size_t n_solids = std::count(values.begin(), values.end(), 0.0);
  if (!has_phases && (n_solids == 0 || n_pores + n_solids != values.size()))
    return {};
  const auto n = static_cast<double>(values.size());
  return PoreSpace{n_pores / n, largest, std::accumulate(values.begin(), values.end(), 0.0) / n};
}
} // namespace tessera
