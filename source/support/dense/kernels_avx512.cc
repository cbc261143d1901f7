#include "tessera/support/dense/kernel_templates.h"

#ifdef __AVX512F__
namespace tessera::dense
{
namespace
{
struct Simd
{
  using Vector = double __attribute__((vector_size(64)));
  static constexpr std::size_t width = 8, rows = 3, columns = 8;
};
} // namespace

const Kernels avx512_kernels = KernelSet<Simd>::table("avx512");
} // namespace tessera::dense
#endif
