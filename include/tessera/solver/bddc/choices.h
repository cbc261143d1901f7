#pragma once

#include "tessera/solver/preconditioner.h"
#include "tessera/substructuring/options.h"

namespace tessera
{
/// The `Solver/BDDC` subsection with `auto` resolved.
struct BddcChoice
{
  /// The options for one set-up.
  substructuring::Options options_for(const SetUp &from) const;

  substructuring::Options options;
  AssemblyHints hints;
  Choices description;
};

/// Collective. One for each `Space`.
BddcChoice choose_for_full_space(const BddcSettings &settings,
                                 const Discretization &discretization);
BddcChoice choose_for_cell_means(const BddcSettings &settings,
                                 const Discretization &discretization);

/// Throws InputError if the scaling, the constraints or the coarse basis do not suit the model.
void check_bddc(const SolverContext &context);
} // namespace tessera
