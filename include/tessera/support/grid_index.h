#pragma once

#include <array>
#include <cstdint>
#include <string>

namespace tessera
{
/// Counts or indices along x, y and z. In 2D the last count is 1.
using Index3 = std::array<unsigned, 3>;

/// Numbers the boxes with x fastest.
template <typename Count>
std::uint64_t lexicographic(const std::array<Count, 3> &index, const std::array<Count, 3> &boxes)
{
  return index[0] + boxes[0] * (index[1] + std::uint64_t{boxes[1]} * index[2]);
}

/// The inverse of lexicographic().
template <typename Count>
std::array<Count, 3> grid_index(std::uint64_t number, const std::array<Count, 3> &boxes)
{
  const std::uint64_t row = number / boxes[0];
  return {static_cast<Count>(number % boxes[0]), static_cast<Count>(row % boxes[1]),
          static_cast<Count>(row / boxes[1])};
}

/// "60 x 220 x 85".
inline std::string grid_title(const std::array<std::size_t, 3> &cells)
{
  return std::to_string(cells[0]) + " x " + std::to_string(cells[1]) + " x " +
         std::to_string(cells[2]);
}

/// "cell (1, 1, 1)" for the first, as files count.
inline std::string cell_title(std::uint64_t number, const std::array<std::size_t, 3> &cells)
{
  const auto [i, j, k] = grid_index(number, cells);
  return "cell (" + std::to_string(i + 1) + ", " + std::to_string(j + 1) + ", " +
         std::to_string(k + 1) + ")";
}
} // namespace tessera
