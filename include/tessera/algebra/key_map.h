#pragma once

#include <cstdint>
#include <vector>

namespace tessera
{
/// Names an unknown on all ranks. Keys need not be consecutive.
using Key = std::uint64_t;

/// Scrambles the bits of a number (the finalizer of SplitMix64).
inline std::uint64_t scramble(std::uint64_t x)
{
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return x ^ (x >> 31);
}

/// A random number between -1 and 1 that depends only on the key.
inline double seeded_value(Key key)
{
  return static_cast<double>(scramble(key + 1)) * 0x1p-63 - 1;
}

/// Numbers keys in the order in which they first appear.
class KeyMap
{
public:
  static constexpr unsigned absent = ~0U;

  explicit KeyMap(std::size_t expected = 0) { rebuild(2 * expected); }

  /// The number of @p key, which is added if it is new.
  unsigned insert(Key key)
  {
    if (2 * list.size() >= slots.size())
      rebuild(2 * slots.size());
    unsigned &slot = slots[locate(key)];
    if (slot == absent)
    {
      slot = static_cast<unsigned>(list.size());
      list.push_back(key);
    }
    return slot;
  }

  unsigned find(Key key) const { return slots[locate(key)]; }
  const std::vector<Key> &keys() const { return list; }
  unsigned size() const { return static_cast<unsigned>(list.size()); }

  void clear()
  {
    list.clear();
    slots.assign(slots.size(), absent);
  }

private:
  std::size_t locate(Key key) const
  {
    const std::size_t mask = slots.size() - 1;
    std::size_t i = scramble(key) & mask;
    while (slots[i] != absent && list[slots[i]] != key)
      i = (i + 1) & mask;
    return i;
  }

  void rebuild(std::size_t at_least)
  {
    std::size_t capacity = 16;
    while (capacity < at_least)
      capacity *= 2;
    slots.assign(capacity, absent);
    for (unsigned i = 0; i < list.size(); ++i)
      slots[locate(list[i])] = i;
  }

  std::vector<unsigned> slots;
  std::vector<Key> list;
};
} // namespace tessera
