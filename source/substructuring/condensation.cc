#include "tessera/substructuring/condensation.h"

#include "tessera/support/parallel/failure.h"

#include <algorithm>
#include <cassert>
#include <numeric>

namespace tessera::substructuring
{
namespace
{
Slice local_slice(const Interface &interface, const Block &locals, std::size_t s)
{
  return {locals, interface.offsets()[s], interface.offsets()[s + 1] - interface.offsets()[s]};
}
} // namespace

Condensation::Condensation(const Interface &interface, const std::vector<Subdomain> &subdomains,
                           const Options &options, const double *only_load)
    : interface(interface), schur(subdomains.size())
{
  assert(interface.offsets() == local_offsets(subdomains));
  options.announce("local Schur complements");
  std::vector<const std::vector<unsigned> *> boundaries;
  for (std::size_t s = 0; s < subdomains.size(); ++s)
    boundaries.push_back(&interface.boundary(s).unknowns);
  const auto factor_interiors = [&]
  {
    const auto trees = analyze(subdomains, boundaries);
    const auto factor = [&](std::size_t s)
    {
      const double *load = only_load != nullptr ? only_load + interface.offsets()[s] : nullptr;
      schur[s] = LocalSchur(subdomains[s], trees[s], load, arena);
    };
    parallel::for_each(subdomains.size(), factor);
  };
  parallel::collectively(interface.communicator(), factor_interiors);
}

ConstBlock Condensation::with_copies(const ConstBlock &interface_in) const
{
  if (parallel::n_ranks(interface.communicator()) == 1)
    return interface_in;
  const parallel::Halo &halo = interface.halo();
  const Block values = block_in(ghosted, halo.size(), interface_in.size());
  for (std::size_t k = 0; k < values.size(); ++k)
  {
    std::copy_n(interface_in[k], halo.n_owned(), values[k]);
    halo.update_copies(values[k]);
  }
  return as_const(values);
}

void Condensation::export_shares(const Block &shares, const Block &interface_out) const
{
  const parallel::Halo &halo = interface.halo();
  const bool has_copies = halo.size() > halo.n_owned();
  for (std::size_t k = 0; k < shares.size(); ++k)
  {
    double *const sum = has_copies ? block_in(ghosted, halo.size(), 1)[0] : interface_out[k];
    interface.sum_shares(shares[k], sum);
    if (has_copies)
      std::copy_n(sum, halo.n_owned(), interface_out[k]);
  }
}

std::vector<double> Condensation::condense(const Block &locals, const Block &interface_rhs) const
{
  std::vector<double> storage;
  const Block energies = block_in(storage, schur.size(), locals.size());
  const Block shares = interface.shares_for(locals.size());
  const auto condense_subdomain = [&](std::size_t s)
  {
    const Slice local = local_slice(interface, locals, s);
    for_each_load(local, {energies, s, 1},
                  [&](auto *x, auto *energy) { *energy = schur[s].condense(x); });
    const std::vector<unsigned> &unknowns = interface.boundary(s).unknowns;
    for (std::size_t k = 0; k < locals.size(); ++k)
      std::transform(unknowns.begin(), unknowns.end(), shares[k] + interface.share(shares, s).start,
                     [x = locals[k] + local.start](unsigned i) { return x[i]; });
  };
  parallel::for_each(schur.size(), condense_subdomain);
  export_shares(shares, interface_rhs);
  std::vector<double> sums;
  for (const double *of_load : energies)
    sums.push_back(std::accumulate(of_load, of_load + schur.size(), 0.0));
  return sums;
}

void Condensation::extend(const ConstBlock &interface_solutions, const Block &locals) const
{
  distribute(interface_solutions,
             [&](std::size_t s, const Slice &share)
             {
               for_each_load(local_slice(interface, locals, s), share,
                             [&](auto *x, const auto *value)
                             {
                               for (const unsigned i : interface.boundary(s).unknowns)
                                 x[i] = *value++;
                               schur[s].extend(x);
                             });
             });
}

void Condensation::solve_around(const Block &locals,
                                const std::function<void(const Block &)> &invert) const
{
  const Block vectors = block_in(owned, interface.halo().n_owned(), locals.size());
  condense(locals, vectors);
  invert(vectors);
  extend(as_const(vectors), locals);
}

std::size_t Condensation::memory_of_interiors() const
{
  std::size_t bytes = arena.memory() + interface.memory() + dense::memory_of(schur, owned, ghosted);
  for (const LocalSchur &one : schur)
    bytes += one.memory();
  return bytes;
}
} // namespace tessera::substructuring
