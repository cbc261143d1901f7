#pragma once

#include "tessera/support/dense/blas_threads.h"

#include <mpi.h>
#include <tbb/global_control.h>

#include <optional>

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
  dense::BlasThreads blas{1};
};
} // namespace tessera
