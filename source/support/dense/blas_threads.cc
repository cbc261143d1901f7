#include "tessera/support/dense/blas_threads.h"

#include <mutex>

extern "C"
{
  int openblas_get_num_threads();
  void openblas_set_num_threads(int);
}

namespace tessera::dense
{
namespace
{
/// Several threads of a program may use the library at once, and finish in any order. The last one
/// restores the program's own count.
struct
{
  std::mutex mutex;
  unsigned n_alive = 0;
  int original = 1;
} users;
} // namespace

BlasThreads::BlasThreads(unsigned threads)
{
  const std::lock_guard lock(users.mutex);
  before = openblas_get_num_threads();
  if (users.n_alive++ == 0)
    users.original = before;
  openblas_set_num_threads(static_cast<int>(threads));
}

BlasThreads::~BlasThreads()
{
  const std::lock_guard lock(users.mutex);
  openblas_set_num_threads(--users.n_alive == 0 ? users.original : before);
}
} // namespace tessera::dense
