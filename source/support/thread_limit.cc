#include "tessera/support/thread_limit.h"

#include "tessera/support/machine.h"
#include "tessera/support/parallel/threads.h"

namespace tessera
{
ThreadLimit::ThreadLimit(MPI_Comm communicator, std::optional<unsigned> threads)
    : control(tbb::global_control::max_allowed_parallelism,
              threads ? *threads : share_of_cores(communicator, cpu_quota())),
      n_threads(parallel::n_threads())
{
}
} // namespace tessera
