#pragma once

#include "tessera/application/parameters/set.h"
#include "tessera/output/run_record.h"

#include <string>
#include <vector>

namespace tessera
{
/// One combination of the values of `Study/Vary`.
struct Case
{
  ParameterSet entries;
  Parameters parameters;
  std::vector<VariedEntry> varied;
};

/// The simulations that a parameter file asks for: one, unless it has a `Study/Vary`.
struct Study
{
  /// Checks the entries of every case. Throws InputError.
  explicit Study(const ParameterSet &given);

  /// As given, but with the paths in `Study/Vary` made absolute.
  ParameterSet entries;
  /// The last list of values varies fastest.
  std::vector<Case> cases;
  /// Empty, or the last of the notes on an override of an entry that the study varies.
  std::string idle_override;
};
} // namespace tessera
