#include "tessera/solver/time/reused.h"

#include "tessera/support/parallel/threads.h"

namespace tessera
{
void ReusedPreconditioner::multiply(double *out, const double *in) const
{
  x.resize(offsets.back());
  y.resize(offsets.back());
  copies.scatter().spread(in, x.data());
  const auto multiply_subdomain = [this](std::size_t s)
  {
    const SparseMatrix &matrix = whole.subdomains[s].matrix;
    std::fill_n(y.data() + offsets[s], matrix.size(), 0.0);
    matrix.multiply_add(x.data() + offsets[s], y.data() + offsets[s]);
    whole.multiply_by_mass(s, factor - whole.storage_factor, x.data() + offsets[s],
                           y.data() + offsets[s]);
  };
  parallel::for_each(whole.subdomains.size(), multiply_subdomain);
  copies.scatter().gather(y.data(), out);
}
} // namespace tessera
