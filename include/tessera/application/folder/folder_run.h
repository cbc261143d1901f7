#pragma once

#include "tessera/application/folder/hints.h"
#include "tessera/application/folder/layout.h"
#include "tessera/application/parameters/parameters.h"
#include "tessera/application/result_sink.h"
#include "tessera/application/solver/preconditioners.h"
#include "tessera/solver/solve.h"
#include "tessera/support/thread_limit.h"

#include <ostream>

namespace tessera
{
/// Solves the subdomain matrices of Parameters::folder, as a Simulation solves a model. All
/// functions are collective, and throw parallel::SharedFailure.
class FolderRun
{
public:
  /// Reads and checks all files.
  FolderRun(Parameters given, MPI_Comm communicator, std::ostream &log);

  void run(const ResultSink &sink);

private:
  void check_settings() const;
  void check_hints() const;
  /// Returns the preconditioner too, which must not outlive @p load.
  std::pair<std::unique_ptr<Preconditioner>, SolveResult>
  solve(const substructuring::Interface &interface, const Load &load);
  /// Adds the time since the last call to one of the report's phases.
  void charge(double &phase);

  const Parameters parameters;
  MPI_Comm communicator;
  std::ostream &log;
  const ThreadLimit threads;
  double clock = MPI_Wtime();
  FolderLayout layout;
  FolderHints hints;
  std::vector<double> rhs;
  System system;
  PreconditionerChoice choice;
  RunReport report;
};
} // namespace tessera
