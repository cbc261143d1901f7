#pragma once

#include "tessera/application/solver/preconditioners.h"
#include "tessera/output/run_report.h"

/// What a run says of its solver, whether its matrices come from a mesh or from a folder.
namespace tessera
{
/// Adds the sizes and the choices to @p report, after that of the partition. Returns the lines for
/// the log. Throws parallel::SharedFailure if the spectrum that is asked for is too large.
std::string report_set_up(const SolverSettings &settings, const PreconditionerChoice &choice,
                          const Preconditioner &preconditioner, unsigned threads,
                          RunReport &report);

/// Collective. Adds the eigenvalues that the settings ask for. @p estimate is that of the solve.
void report_spectra(const SolverSettings &settings, const Preconditioner &preconditioner,
                    const std::optional<EigenvalueRange> &estimate, unsigned threads,
                    RunReport &report);

/// Collective.
void report_memory(MPI_Comm communicator, RunReport &report);
} // namespace tessera
