#pragma once

#include <array>
#include <cstdint>

namespace tessera
{
/// Numbers the boxes of a grid by recursive bisection, lower halves first. Consecutive boxes then
/// form compact regions, so a rank has few neighbours, on coarser levels too. Numbers grow along
/// each direction.
class BoxOrder
{
public:
  using Index = std::array<unsigned, 3>;

  explicit BoxOrder(const Index &grid) : grid(grid) {}

  std::uint64_t size() const { return std::uint64_t{grid[0]} * grid[1] * grid[2]; }
  std::uint64_t number(const Index &index) const;
  Index index(std::uint64_t number) const;

  /// Which of the 2^depth regions after @p depth bisections holds the box.
  std::uint64_t region(std::uint64_t number, unsigned depth) const;

private:
  Index grid;
};
} // namespace tessera
