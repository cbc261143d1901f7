#include "tessera/support/dense/storage.h"

#include "tessera/support/dense/matrix.h"
#include "tessera/support/parallel/threads.h"

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <utility>

namespace tessera::dense
{
namespace
{
constexpr std::size_t huge_page = std::size_t{2} << 20;
constexpr std::size_t largest_block = 32 * huge_page / sizeof(double);

/// The blocks of the largest size that Arena::Recycling keeps.
struct
{
  std::mutex mutex;
  unsigned n_keepers = 0;
  std::vector<double *> blocks;
} spare;

double *new_block(std::size_t alignment, std::size_t bytes)
{
  const std::lock_guard lock(spare.mutex);
  if (spare.blocks.empty() || bytes != largest_block * sizeof(double))
    return static_cast<double *>(std::aligned_alloc(alignment, bytes));
  double *const block = spare.blocks.back();
  spare.blocks.pop_back();
  return block;
}
} // namespace

Arena::Recycling::Recycling()
{
  const std::lock_guard lock(spare.mutex);
  ++spare.n_keepers;
}

Arena::Recycling::~Recycling()
{
  const std::lock_guard lock(spare.mutex);
  if (--spare.n_keepers == 0)
    for (double *block : std::exchange(spare.blocks, {}))
      std::free(block);
}

void prefer_huge_pages([[maybe_unused]] void *begin, [[maybe_unused]] std::size_t bytes)
{
#ifdef MADV_HUGEPAGE
  if (std::align(huge_page, huge_page, begin, bytes) != nullptr)
    madvise(begin, bytes / huge_page * huge_page, MADV_HUGEPAGE);
#endif
}

void Arena::Free::operator()(double *block) const
{
  const std::lock_guard lock(spare.mutex);
  if (spare.n_keepers > 0 && bytes == largest_block * sizeof(double))
    spare.blocks.push_back(block);
  else
    std::free(block);
}

std::size_t Arena::memory() const
{
  std::size_t bytes = 0;
  for (const auto &block : blocks)
    bytes += block.get_deleter().bytes;
  return bytes;
}

double *Arena::allocate(std::size_t n)
{
  n = padded(n);
  const std::lock_guard lock(mutex);
  const std::size_t thread = parallel::this_thread();
  cursors.resize(std::max(cursors.size(), thread + 1));
  Cursor &cursor = cursors[thread];
  if (cursor.left < n)
  {
    const std::size_t wanted = std::max(n, std::min(cursor.allocated, largest_block));
    const std::size_t alignment = wanted * sizeof(double) >= huge_page ? huge_page : 64;
    const std::size_t bytes = (wanted * sizeof(double) + alignment - 1) / alignment * alignment;
    cursor.next = new_block(alignment, bytes);
    if (cursor.next == nullptr)
      throw std::bad_alloc();
    blocks.emplace_back(cursor.next, Free{bytes});
    prefer_huge_pages(cursor.next, bytes);
    cursor.left = bytes / sizeof(double);
    cursor.allocated += cursor.left;
  }
  cursor.left -= n;
  cursor.next += n;
  return cursor.next - n;
}
} // namespace tessera::dense
