#pragma once

#include "application/study.h"

#include <mpi.h>

#include <ostream>
#include <string>

namespace tessera
{
/// Validates every case, and writes nothing. Collective; throws parallel::SharedFailure.
void check_study(const Study &study, MPI_Comm communicator, std::ostream &log);

/// Solves every case and writes the results. Collective; throws parallel::SharedFailure, also if a
/// solve did not converge, in which case the results have been written.
void run_study(const Study &study, MPI_Comm communicator, std::ostream &log);

/// Throws InputError if the run would write its parameters.prm over @p parameter_file, unless an
/// earlier run wrote that.
void protect_parameter_file(const Study &study, const std::string &parameter_file);
} // namespace tessera
