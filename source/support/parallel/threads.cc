#include "tessera/support/parallel/threads.h"

#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>

namespace tessera::parallel
{
void for_each(std::size_t n, const std::function<void(std::size_t)> &body)
{
  tbb::parallel_for(std::size_t{0}, n, body);
}

std::size_t n_threads()
{
  return std::min<std::size_t>(
      tbb::this_task_arena::max_concurrency(),
      tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism));
}

std::size_t this_thread()
{
  return std::max(0, tbb::this_task_arena::current_thread_index());
}
} // namespace tessera::parallel
