#pragma once

#include <cstddef>
#include <type_traits>

namespace tessera::multilevel
{
/// Calls @p body with @p n, as a constant if it is 3 or 4. Those are the sizes of a linear
/// element's blocks and of a prolongation's rows, whose loops are too short otherwise.
template <typename Body>
void with_size(std::size_t n, Body body)
{
  if (n == 3)
    body(std::integral_constant<std::size_t, 3>());
  else if (n == 4)
    body(std::integral_constant<std::size_t, 4>());
  else
    body(n);
}
} // namespace tessera::multilevel
