#pragma once

#include <cstddef>

namespace tessera::dense
{
/// One entry of each of several vectors. Code that is written for a number then treats them all
/// at once: it reads each entry of a matrix once, and uses it in one vector instruction.
struct Lanes
{
  static constexpr std::size_t size = 4;

  Lanes &operator+=(const Lanes &other)
  {
    for (std::size_t l = 0; l < size; ++l)
      values[l] += other.values[l];
    return *this;
  }

  Lanes &operator-=(const Lanes &other) { return *this += -1.0 * other; }
  friend Lanes operator+(Lanes a, const Lanes &b) { return a += b; }
  friend Lanes operator-(Lanes a, const Lanes &b) { return a -= b; }

  friend Lanes operator*(double factor, Lanes a)
  {
    for (double &value : a.values)
      value *= factor;
    return a;
  }

  friend Lanes operator*(Lanes a, const Lanes &b)
  {
    for (std::size_t l = 0; l < size; ++l)
      a.values[l] *= b.values[l];
    return a;
  }

  double values[size];
};
} // namespace tessera::dense
