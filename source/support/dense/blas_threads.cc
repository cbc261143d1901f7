#include "tessera/support/dense/blas_threads.h"

extern "C"
{
  int openblas_get_num_threads();
  void openblas_set_num_threads(int);
}

namespace tessera::dense
{
BlasThreads::BlasThreads(unsigned threads) : before(openblas_get_num_threads())
{
  openblas_set_num_threads(static_cast<int>(threads));
}

BlasThreads::~BlasThreads()
{
  openblas_set_num_threads(before);
}
} // namespace tessera::dense
