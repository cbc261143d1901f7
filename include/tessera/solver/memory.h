#pragma once

#include "tessera/discretization/model.h"

#include <tbb/global_control.h>

#include <chrono>

namespace tessera
{
/// Limits the threads of this rank while it lives. Unless a number is given, the cores that the job
/// may use on a machine are shared among its ranks.
class ThreadLimit
{
public:
  /// Collective.
  ThreadLimit(MPI_Comm communicator, std::optional<unsigned> threads);
  /// The threads that work. TBB starts no more than the rank has cores, whatever was asked for, and
  /// deal.II no more than DEAL_II_NUM_THREADS.
  unsigned count() const { return n_threads; }

private:
  tbb::global_control control;
  unsigned n_threads;
};

/// Sets the threads of OpenBLAS, which must be one while our own threads call it.
void set_blas_threads(unsigned threads);

/// Collective. Throws parallel::SharedFailure, with the estimate, if a solve on @p n_cells cells
/// cannot fit in the machines' memory or in 32-bit indices. Unless BDDC is known to be @p
/// on_full_space, the cheaper space is assumed where it is possible.
void require_feasible_size(const SimulationPlan &plan, double n_cells, MPI_Comm communicator,
                           bool on_full_space = false);

/// The most memory that this process has held.
double peak_memory_mb();

/// Wall-clock time between points that all ranks have reached.
class Stopwatch
{
public:
  explicit Stopwatch(MPI_Comm communicator) : communicator(communicator) { lap(); }
  /// Collective. The seconds since the last call.
  double lap();

private:
  MPI_Comm communicator;
  std::chrono::steady_clock::time_point last;
};
} // namespace tessera
