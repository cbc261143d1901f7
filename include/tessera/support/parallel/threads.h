#pragma once

#include <cstddef>
#include <functional>

namespace tessera::parallel
{
/// Calls @p body for each number below @p n, on all threads. An exception reaches the caller.
void for_each(std::size_t n, const std::function<void(std::size_t)> &body);

/// The same for a body so short that the call through std::function would show.
template <typename Body>
void for_each_item(unsigned n, Body body)
{
  constexpr unsigned batch = 1024;
  for_each((n + batch - 1) / batch,
           [&](std::size_t b)
           {
             const auto begin = static_cast<unsigned>(b * batch);
             for (unsigned i = begin; i < n && i < begin + batch; ++i)
               body(i);
           });
}

/// The most threads that for_each() may use.
std::size_t n_threads();

/// A small number that no other running thread of for_each() has.
std::size_t this_thread();
} // namespace tessera::parallel
