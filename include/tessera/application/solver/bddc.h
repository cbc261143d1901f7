#pragma once

#include "tessera/application/solver/preconditioners.h"

/// Turns the `Solver/BDDC` subsection into calls of the strategy and of the papers' variants.
namespace tessera
{
PreconditionerInfo bddc_preconditioner();
PreconditionerInfo split_preconditioner();

/// Throws InputError if `Solver/BDDC/Space` does not go with the other entries.
void check_space(const SolverContext &context);
} // namespace tessera
