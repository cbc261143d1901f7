#pragma once

#include "tessera/output/run_record.h"

#include <functional>

namespace tessera
{
/// A boundary flux, the effective coefficient or an entry of an effective tensor, as the tables and
/// the plots of a study show it.
struct PhysicalResult
{
  /// The path in summary.json, such as "boundary_flux/xmax", and a short name for people.
  std::string key, name;
  /// Empty for a run that does not have it.
  std::function<std::optional<double>(const RunReport &)> value;
  /// False if it is zero in all runs but for the solver's error, as the flux through a wall is.
  bool is_notable = false;
  bool is_off_diagonal = false;
};

/// A mesh may have hundreds of boundaries. Text for people shows the fluxes of so many.
constexpr std::size_t most_shown_fluxes = 12;

/// One for each boundary that any of the runs has.
std::vector<PhysicalResult> boundary_fluxes(const std::vector<RunRecord> &runs);

/// The rate and the head of each well, and each probe.
std::vector<PhysicalResult> readings(const std::vector<RunRecord> &runs);

/// The effective coefficient and the entries of the tensors, as far as any run has them.
std::vector<PhysicalResult> effective_values(const std::vector<RunRecord> &runs);
} // namespace tessera
