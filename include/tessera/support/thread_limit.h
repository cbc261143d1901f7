#pragma once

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
};

/// Sets the threads of OpenBLAS, which must be one while our own threads call it.
void set_blas_threads(unsigned threads);
} // namespace tessera
