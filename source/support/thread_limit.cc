#include "tessera/support/thread_limit.h"

#include "tessera/support/machine.h"
#include "tessera/support/parallel/threads.h"

extern "C" void openblas_set_num_threads(int);

namespace tessera
{
ThreadLimit::ThreadLimit(MPI_Comm communicator, std::optional<unsigned> threads)
    : control(tbb::global_control::max_allowed_parallelism,
              threads ? *threads : share_of_cores(communicator, cpu_quota())),
      n_threads(parallel::n_threads())
{
  set_blas_threads(1);
}

void set_blas_threads(unsigned threads)
{
  openblas_set_num_threads(static_cast<int>(threads));
}
} // namespace tessera
