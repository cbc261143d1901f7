#include "tessera/support/dense/kernel_templates.h"

#ifdef __AVX2__
namespace tessera::dense
{
namespace
{
struct Simd
{
  using Vector = double __attribute__((vector_size(32)));
  static constexpr std::size_t width = 4, rows = 3, columns = 4;
};
} // namespace

const Kernels avx2_kernels = KernelSet<Simd>::table("avx2");
} // namespace tessera::dense
#endif
