#pragma once

#include <algorithm>
#include <cmath>
#include <random>
#include <string>
#include <vector>

namespace tessera::testing
{
/// Random choices that are the same with every standard library.
class Dice
{
public:
  explicit Dice(unsigned seed) : engine(seed) {}
  unsigned between(unsigned low, unsigned high) { return low + engine() % (high - low + 1); }
  std::string among(const std::vector<std::string> &list) { return list[engine() % list.size()]; }
  /// Ten to a power between @p low and @p high. Each end comes up one time in five.
  double power_of_ten(double low, double high)
  {
    const double t = std::clamp((between(0, 1000) - 200.0) / 600, 0.0, 1.0);
    return std::pow(10.0, low + t * (high - low));
  }

private:
  std::mt19937 engine;
};
} // namespace tessera::testing
