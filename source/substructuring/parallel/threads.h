#pragma once

#include <cstddef>
#include <functional>

namespace tessera::parallel
{
/// Calls @p body for each number below @p n, on all threads. An exception reaches the caller.
void for_each(std::size_t n, const std::function<void(std::size_t)> &body);

/// A small number that no other running thread of for_each() has.
std::size_t this_thread();
} // namespace tessera::parallel
