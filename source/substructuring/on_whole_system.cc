#include "tessera/substructuring/on_whole_system.h"

#include "tessera/support/parallel/threads.h"

#include <cassert>
#include <limits>

namespace tessera
{
OnWholeSystem::OnWholeSystem(const SubdomainSystem &system, const parallel::Ranges &range,
                             const std::vector<std::uint64_t> &numbers)
    : Preconditioner(system), copies(system.communicator, range, numbers),
      offsets(local_offsets(system.subdomains)), unknowns(range)
{
  assert(numbers.size() == offsets.back());
}

void OnWholeSystem::multiply(double *out, const double *in) const
{
  local_in.resize(offsets.back());
  local_out.resize(offsets.back());
  copies.scatter().spread(in, local_in.data());
  const auto multiply_subdomain = [this](std::size_t s)
  {
    const SparseMatrix &matrix = system.subdomains[s].matrix;
    std::fill_n(local_out.data() + offsets[s], matrix.size(), 0.0);
    matrix.multiply_add(local_in.data() + offsets[s], local_out.data() + offsets[s]);
  };
  parallel::for_each(system.subdomains.size(), multiply_subdomain);
  copies.scatter().gather(local_out.data(), out);
}

std::vector<double> OnWholeSystem::restricted(const double *local) const
{
  std::vector<double> sum(unknowns.local_size());
  copies.scatter().gather(local, sum.data());
  return sum;
}

std::vector<double> OnWholeSystem::condense(const Block &locals, const Block &rhs) const
{
  for (std::size_t k = 0; k < locals.size(); ++k)
    copies.scatter().gather(locals[k], rhs[k]);
  return std::vector<double>(locals.size());
}

void OnWholeSystem::extend(const ConstBlock &solutions, const Block &locals) const
{
  for (std::size_t k = 0; k < locals.size(); ++k)
    copies.scatter().spread(solutions[k], locals[k]);
}

double OnWholeSystem::smallest_diagonal() const
{
  double smallest = std::numeric_limits<double>::max();
  for (const double entry :
       restricted(local_vector(system.subdomains, &Subdomain::diagonal).data()))
    smallest = std::min(smallest, entry);
  return parallel::minimum(system.communicator, smallest);
}

std::vector<double> OnWholeSystem::near_null_vector() const
{
  std::vector<double> owned(unknowns.local_size());
  copies.average(local_vector(system.subdomains, &Subdomain::near_null_entry).data(), owned.data());
  return owned;
}
} // namespace tessera
