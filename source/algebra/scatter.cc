#include "tessera/algebra/scatter.h"

#include "tessera/support/parallel/threads.h"

#include <functional>

namespace tessera
{
Scatter::Scatter(MPI_Comm communicator, const parallel::Ranges &ranges,
                 std::vector<std::uint64_t> numbers)
    : halo(parallel::Halo::for_entries(communicator, ranges, numbers)),
      entries(numbers.begin(), numbers.end()),
      ghosted(halo.size() > halo.n_owned() ? halo.size() : 0)
{
}

void Scatter::gather(const double *local, double *owned) const
{
  double *const sum = ghosted.empty() ? owned : ghosted.data();
  std::fill_n(sum, halo.size(), 0.0);
  for (std::size_t i = 0; i < entries.size(); ++i)
    sum[entries[i]] += local[i];
  halo.add_to_owners(sum);
  if (sum != owned)
    std::copy_n(sum, halo.n_owned(), owned);
}

void Scatter::spread(const double *owned, double *local) const
{
  const std::size_t n_owned = halo.n_owned();
  halo.update_copies(owned, ghosted.data());
  parallel::for_each_item(
      static_cast<unsigned>(entries.size()),
      [&](unsigned i) { local[i] = (entries[i] < n_owned ? owned : ghosted.data())[entries[i]]; });
}

std::vector<Key> local_keys(const std::vector<Subdomain> &subdomains)
{
  std::vector<Key> keys;
  keys.reserve(local_offsets(subdomains).back());
  for (const Subdomain &subdomain : subdomains)
    keys.insert(keys.end(), subdomain.keys.begin(), subdomain.keys.end());
  return keys;
}

KeyedSolver::KeyedSolver(MPI_Comm communicator, const parallel::Ranges &ranges,
                         const std::vector<std::uint64_t> &numbers)
    : copies(communicator, ranges, numbers), shares(ranges.local_size())
{
  copies.gather(std::vector(numbers.size(), 1.0).data(), shares.data());
  for (double &share : shares)
    share = share > 0 ? 1 / share : 0;
}

std::vector<double> KeyedSolver::local_shares() const
{
  std::vector<double> result(copies.local_size());
  copies.spread(shares.data(), result.data());
  return result;
}

void KeyedSolver::average(const double *values, double *owned) const
{
  copies.gather(values, owned);
  std::transform(shares.begin(), shares.end(), owned, owned, std::multiplies<>());
}

void KeyedSolver::apply(const LocalVectorSolver &solver, const ConstBlock &in,
                        const Block &out) const
{
  const Block locals = block_in(local, copies.local_size(), in.size());
  for (std::size_t k = 0; k < in.size(); ++k)
  {
    std::transform(shares.begin(), shares.end(), in[k], out[k], std::multiplies<>());
    copies.spread(out[k], locals[k]);
  }
  solver.solve_block(locals);
  for (std::size_t k = 0; k < in.size(); ++k)
    average(locals[k], out[k]);
}
} // namespace tessera
