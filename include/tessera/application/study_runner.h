#pragma once

#include "tessera/application/study.h"

#include <mpi.h>

#include <exception>
#include <functional>
#include <ostream>
#include <string>

namespace tessera
{
/// Ends a run that has finished some of its solves. The error need not be known to all ranks, so
/// whoever catches this decides which of them saves the results. They are discarded as soon as
/// one rank lets go of `save`.
struct Interruption
{
  /// Takes the error's message, and returns a sentence on what became of the finished solves.
  using Save = std::function<std::string(const std::string &)>;

  std::exception_ptr error;
  Save save;
};

/// Validates every case, and writes nothing. Collective; throws parallel::SharedFailure.
void check_study(const Study &study, MPI_Comm communicator, std::ostream &log);

/// Solves every case and writes the results. Collective; throws parallel::SharedFailure, also if a
/// solve did not converge, in which case the results have been written. An error after the first
/// solve is thrown inside an Interruption.
void run_study(const Study &study, MPI_Comm communicator, std::ostream &log);

/// Runs @p work, and adds to its errors where in the input they come from.
void with_context(const ParameterSet &entries, const std::vector<VariedEntry> &varied,
                  const std::function<void()> &work);

/// Throws parallel::SharedFailure if a solve did not converge.
void require_convergence(const std::vector<RunRecord> &runs);

/// Throws InputError if the run would write its parameters.prm over @p parameter_file, unless an
/// earlier run wrote that.
void protect_parameter_file(const Study &study, const std::string &parameter_file);
} // namespace tessera
