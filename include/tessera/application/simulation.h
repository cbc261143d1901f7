#pragma once

#include "tessera/application/parameters/parameters.h"
#include "tessera/output/picture.h"
#include "tessera/output/run_report.h"

#include <mpi.h>

#include <functional>
#include <ostream>
#include <string>

namespace tessera
{
/// Where a simulation sends its results. All ranks call each function together.
struct ResultSink
{
  /// Called once for each solve if `Format = vtu`, before `report`.
  std::function<void(const Picture &)> picture;
  /// Called if `Export system` is set, once for each file. Each rank passes its part of the text;
  /// the file is the parts in rank order.
  std::function<void(const std::string &file_name, const std::string &part)> text_file;
  /// Called once for each solve, converged or not.
  std::function<void(const RunReport &)> report;
};

/// Solves the problem on each adaptive cycle, and stops after a solve that does not converge.
/// Prints sizes, choices, notes and progress to @p log, which discards them on all ranks but one.
/// Failures that every rank knows of are thrown as parallel::SharedFailure.
void simulate(const Parameters &parameters, MPI_Comm communicator, std::ostream &log,
              const ResultSink &sink);

/// Reads and validates all that simulate() would, and solves nothing.
void check(const Parameters &parameters, MPI_Comm communicator, std::ostream &log);
} // namespace tessera
