#pragma once

#include <cstddef>
#include <vector>

namespace tessera
{
/// A local solution to twice the digits of a double. The differences that carry the flow through
/// sand beside clay, or at a head of 1800 m, may lie below the last digit of the values themselves.
struct Unknowns
{
  struct Value
  {
    double head = 0, tail = 0;
    double operator-(const Value &other) const { return (head - other.head) + (tail - other.tail); }
    Value operator+(double term) const;
  };

  Value operator[](std::size_t i) const { return {heads[i], tails.empty() ? 0 : tails[i]}; }
  void add(std::vector<double> correction);

  /// The rounded values, and what they lack. Empty tails are zero.
  std::vector<double> heads, tails;
};
} // namespace tessera
