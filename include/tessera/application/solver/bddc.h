#pragma once

#include "tessera/application/solver/preconditioners.h"

/// Turns the `Solver/BDDC` subsection into calls of the strategy and of the papers' variants.
namespace tessera
{
PreconditionerInfo bddc_preconditioner();
PreconditionerInfo feti_dp_preconditioner();
PreconditionerInfo split_preconditioner();

/// Throws InputError if `Solver/BDDC/Space` does not go with the other entries. @p interface_output
/// is OutputSettings::interface_entry().
void check_space(const SolverSettings &settings, const strategy::Traits &traits,
                 const char *interface_output);
/// Throws InputError if FETI-DP cannot do what the entries ask for.
void check_feti_dp(const BddcSettings &bddc);
} // namespace tessera
