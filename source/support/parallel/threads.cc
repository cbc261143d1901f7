#include "tessera/support/parallel/threads.h"

#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <utility>

namespace tessera::parallel
{
namespace
{
thread_local Polling *polling = nullptr;
} // namespace

Polling::Polling(std::function<void()> function)
    : poll(std::move(function)), outer(std::exchange(polling, this))
{
}

Polling::~Polling()
{
  polling = outer;
}

void Polling::poll_if_due()
{
  if (const auto now = std::chrono::steady_clock::now();
      now - last >= std::chrono::milliseconds(50))
  {
    last = now;
    poll();
  }
}

void poll()
{
  if (polling != nullptr)
    polling->poll_if_due();
}

void for_each(std::size_t n, const std::function<void(std::size_t)> &body)
{
  if (polling == nullptr)
    return tbb::parallel_for(std::size_t{0}, n, body);
  tbb::parallel_for(std::size_t{0}, n,
                    [&](std::size_t i)
                    {
                      poll();
                      body(i);
                    });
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
