#include "tessera/solver/on_whole_system.h"

#include "tessera/support/parallel/threads.h"

#include <cassert>
#include <limits>

namespace tessera
{
OnWholeSystem::OnWholeSystem(const System &system, const parallel::Ranges &range,
                             const std::vector<std::uint64_t> &numbers)
    : Preconditioner(system), copies(system.communicator, range, numbers), unknowns(range),
      offsets(local_offsets(system.subdomains))
{
  assert(numbers.size() == offsets.back());
}

OnWholeSystem::OnWholeSystem(const SetUp &from)
    : OnWholeSystem(from.system, from.interface.full_range(), from.interface.global_numbers())
{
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

std::vector<double> OnWholeSystem::restricted(const std::vector<double> &local) const
{
  assert(local.size() == offsets.back());
  std::vector<double> sum(unknowns.local_size());
  copies.scatter().gather(local.data(), sum.data());
  return sum;
}

void OnWholeSystem::extend(const std::vector<double> &solution, std::vector<double> &local) const
{
  assert(local.size() == offsets.back() && solution.size() == unknowns.local_size());
  copies.scatter().spread(solution.data(), local.data());
}

double OnWholeSystem::smallest_diagonal() const
{
  std::vector<double> local;
  for (const Subdomain &subdomain : system.subdomains)
    for (unsigned i = 0; i < subdomain.size(); ++i)
      local.push_back(subdomain.matrix.diagonal(i));
  double smallest = std::numeric_limits<double>::max();
  for (const double entry : restricted(local))
    smallest = std::min(smallest, entry);
  return parallel::minimum(system.communicator, smallest);
}
} // namespace tessera
