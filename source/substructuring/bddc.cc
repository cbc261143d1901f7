#include "tessera/substructuring/bddc.h"

#include <algorithm>
#include <cassert>

namespace tessera::substructuring
{
Block Bddc::solve_constrained(const ConstBlock &interface_in, const Block &coarse) const
{
  return distribute(interface_in,
                    [&](std::size_t s, const Slice &share)
                    {
                      for_each_load(share, coarse_slice(coarse, s),
                                    [&](auto *x, auto *rhs) { constrained[s].solve(x, rhs); });
                    });
}

void Bddc::add_coarse_correction(const Block &coarse, const Block &shares,
                                 const Block &interface_out) const
{
  // Backwards, so that the basis functions that were read last are still in cache.
  const auto correct = [&](std::size_t from_end)
  {
    const std::size_t s = constrained.size() - 1 - from_end;
    for_each_load(coarse_slice(coarse, s), interface.share(shares, s),
                  [&](auto *solution, auto *x)
                  { constrained[s].add_coarse_correction(solution, x); });
  };
  parallel::for_each(constrained.size(), correct);
  export_shares(shares, interface_out);
}

void Bddc::precondition(const ConstBlock &interface_in, const Block &interface_out) const
{
  const Block coarse = block_in(coarse_vector, coarse_keys.size(), interface_in.size());
  const Block shares = solve_constrained(interface_in, coarse);
  coarse_solver->solve_block(coarse);
  add_coarse_correction(coarse, shares, interface_out);
}

void Bddc::solve_block(const Block &locals) const
{
  solve_around(locals, [this](const Block &x) { precondition(as_const(x), x); });
}

std::vector<std::uint64_t> Bddc::coarse_sizes() const
{
  std::vector<std::uint64_t> sizes = coarse_solver->coarse_sizes();
  sizes.insert(sizes.begin(), n_coarse);
  return sizes;
}

std::vector<double> Bddc::coarse_basis_function(std::uint64_t number) const
{
  assert(number < n_coarse);
  std::vector<Key> owned_keys;
  std::copy_if(coarse_keys.begin(), coarse_keys.end(), std::back_inserter(owned_keys),
               [&](Key key) { return interface.interface_range().is_local(key); });
  std::sort(owned_keys.begin(), owned_keys.end());
  owned_keys.erase(std::unique(owned_keys.begin(), owned_keys.end()), owned_keys.end());
  const parallel::Ranges numbers(interface.communicator(), owned_keys.size());
  const Key key =
      parallel::minimum(interface.communicator(),
                        numbers.is_local(number) ? owned_keys[number - numbers.first()] : ~Key{0});

  std::vector<double> on_interface(interface.halo().n_owned());
  std::vector<double> coarse(coarse_keys.size());
  const Block shares = solve_constrained({on_interface.data()}, {coarse.data()});
  std::transform(coarse_keys.begin(), coarse_keys.end(), coarse.begin(),
                 [&](Key other) { return other == key ? 1.0 : 0.0; });
  add_coarse_correction({coarse.data()}, shares, {on_interface.data()});
  std::vector<double> local(interface.offsets().back());
  extend({on_interface.data()}, {local.data()});
  return local;
}
} // namespace tessera::substructuring
