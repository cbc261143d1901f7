#pragma once

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <functional>

namespace tessera::parallel
{
/// Calls @p body for each number below @p n, on all threads. An exception reaches the caller.
void for_each(std::size_t n, const std::function<void(std::size_t)> &body);

/// The same for a body so short that the call through std::function would show.
template <typename Body>
void for_each_item(std::size_t n, Body body)
{
  constexpr std::size_t batch = 1024;
  for_each((n + batch - 1) / batch,
           [&](std::size_t b)
           {
             // A copy whose members no store can change, so that the loop can be vectorized.
             Body own = body;
             for (std::size_t i = b * batch, end = std::min(n, i + batch); i < end; ++i)
               own(i);
           });
}

/// While it exists, the thread that made it calls a function between the items of its loops, about
/// twenty times a second. That function may end the work by throwing, as after Ctrl-C. It must not
/// do so on one of several ranks, and its exception should be no std::exception, which
/// collectively() would turn into a failure.
class Polling
{
public:
  explicit Polling(std::function<void()> function);
  ~Polling();
  Polling(const Polling &) = delete;
  Polling &operator=(const Polling &) = delete;

  void poll_if_due();

private:
  std::function<void()> poll;
  std::chrono::steady_clock::time_point last = std::chrono::steady_clock::now();
  Polling *outer;
};

/// Gives this thread's Polling its turn, if it has one. For an item of a loop that takes long.
void poll();

/// The most threads that for_each() may use.
std::size_t n_threads();

/// A small number that no other running thread of for_each() has.
std::size_t this_thread();
} // namespace tessera::parallel
