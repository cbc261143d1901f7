#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <memory>
#include <numeric>
#include <unordered_map>

namespace tessera
{
/// Whole numbers that are equal just if two pieces of geometry are translations of each other.
template <std::size_t n>
using Signature = std::array<std::int64_t, n>;

/// The binary exponent of the 11th digit of @p length. The factor keeps round lengths from a step.
inline int last_digit(double length)
{
  return std::ilogb(1.0123 * length) - 37;
}

inline std::int64_t rounded(double coordinate, int last_digit)
{
  return std::llrint(std::ldexp(coordinate, -last_digit));
}

/// Keeps what was computed from geometry alone, such as shape functions at quadrature points, for
/// translated copies of a cell. It serves one thread.
template <typename Table, std::size_t n = 8>
class CongruenceCache
{
public:
  template <typename Factory>
  std::shared_ptr<Table> get(const Signature<n> &signature, Factory make)
  {
    if (const auto found = tables.find(signature); found != tables.end())
      return found->second;
    if (tables.size() >= capacity)
      tables.clear();
    return tables[signature] = std::make_shared<Table>(make());
  }

private:
  struct Hash
  {
    std::size_t operator()(const Signature<n> &signature) const
    {
      return std::accumulate(signature.begin(), signature.end(), std::size_t{0},
                             [](std::size_t hash, std::size_t x) { return hash * 1000003 + x; });
    }
  };

  /// The largest tables, of degree 5 in 3D, then take 400 MB.
  static constexpr std::size_t capacity = 1000;
  std::unordered_map<Signature<n>, std::shared_ptr<Table>, Hash> tables;
};
} // namespace tessera
