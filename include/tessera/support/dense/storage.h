#pragma once

#include <cstddef>
#include <memory>
#include <mutex>
#include <new>
#include <vector>

namespace tessera::dense
{
/// Allocates on cache lines, as the kernels need.
template <typename T>
struct AlignedAllocator
{
  using value_type = T;
  static constexpr std::size_t line = 64;

  AlignedAllocator() = default;
  template <typename U>
  AlignedAllocator(const AlignedAllocator<U> & /*other*/)
  {
  }

  // glibc's aligned allocation bypasses its per-thread cache, so the block is aligned here. The
  // byte before it holds the shift.
  T *allocate(std::size_t n)
  {
    auto *block = static_cast<unsigned char *>(::operator new(n * sizeof(T) + line));
    const std::size_t shift = line - reinterpret_cast<std::size_t>(block) % line;
    block[shift - 1] = static_cast<unsigned char>(shift);
    return reinterpret_cast<T *>(block + shift);
  }

  void deallocate(T *values, std::size_t /*n*/)
  {
    auto *aligned = reinterpret_cast<unsigned char *>(values);
    ::operator delete(aligned - aligned[-1]);
  }

  bool operator==(const AlignedAllocator & /*other*/) const { return true; }
  bool operator!=(const AlignedAllocator & /*other*/) const { return false; }
};

using AlignedVector = std::vector<double, AlignedAllocator<double>>;

/// Asks for huge pages under a large array that has not been written yet. A page fault for every
/// 4 KB costs as much as filling the array.
void prefer_huge_pages(void *begin, std::size_t bytes);

/// The bytes that these vectors hold.
template <typename... Vectors>
std::size_t memory_of(const Vectors &...vectors)
{
  return (... + (vectors.capacity() * sizeof(typename Vectors::value_type)));
}

/// Storage for factors, which are many, large in sum, and freed together. Thread safe.
class Arena
{
public:
  /// While one of these exists, arenas leave their large blocks to later ones. An allocator would
  /// give many back to the system, and writing to new pages is a fifth of a set-up.
  struct Recycling
  {
    Recycling();
    ~Recycling();
    Recycling(const Recycling &) = delete;
    Recycling &operator=(const Recycling &) = delete;
  };

  /// @p n uninitialized, aligned entries.
  double *allocate(std::size_t n);
  /// The bytes of all blocks.
  std::size_t memory() const;

private:
  struct Free
  {
    void operator()(double *block) const;
    std::size_t bytes;
  };

  /// Threads fill different blocks, so that they do not wait for each other's page faults.
  struct Cursor
  {
    double *next = nullptr;
    std::size_t left = 0, allocated = 0;
  };

  std::mutex mutex;
  std::vector<std::unique_ptr<double, Free>> blocks;
  std::vector<Cursor> cursors;
};
} // namespace tessera::dense
