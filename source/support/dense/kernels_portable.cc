#include "tessera/support/dense/kernel_templates.h"

namespace tessera::dense
{
namespace
{
struct Simd
{
  using Vector = double __attribute__((vector_size(16)));
  static constexpr std::size_t width = 2, rows = 2, columns = 4;
};
} // namespace

const Kernels portable_kernels = KernelSet<Simd>::table("portable");
} // namespace tessera::dense
