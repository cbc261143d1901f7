#include "tessera/substructuring/bddc.h"

#include "tessera/algebra/scatter.h"
#include "tessera/substructuring/coarse/coarse_level.h"
#include "tessera/support/parallel/failure.h"
#include "tessera/support/parallel/threads.h"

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

Bddc::Bddc(const Interface &interface, const std::vector<Subdomain> &subdomains,
           const Options &options, const double *only_load)
    : interface(interface), schur(subdomains.size()), constrained(subdomains.size())
{
  assert(interface.offsets() == local_offsets(subdomains));
  assert(options.dimension == 2 || options.dimension == 3);
  const auto announce = [&](const std::string &phase)
  {
    if (options.progress)
      options.progress(phase);
  };
  announce("local Schur complements");
  factor_interiors(subdomains, only_load);
  announce(options.threshold > 0 ? "scaling and eigenproblems" : "scaling and constraints");
  rules.emplace(interface, subdomains, schur, options);
  announce("constrained problems");
  factor_constrained_problems(subdomains, options);

  std::vector<Subdomain> coarse;
  coarse.reserve(constrained.size());
  for (ConstrainedProblem &problem : constrained)
    coarse.push_back(problem.take_coarse_problem());
  coarse_keys = local_keys(coarse);
  coarse_offsets = local_offsets(coarse);
  for (std::size_t c = 0; c < interface.n_owned_classes(); ++c)
  {
    const Interface::Member &lowest = interface.classes()[c].members[0];
    n_coarse += n_primal(lowest.subdomain, lowest.part);
  }
  n_coarse = parallel::sum(interface.communicator(), n_coarse);

  announce("coarse problem of " + std::to_string(n_coarse) + " unknowns");
  coarse_solver = make_coarse_solver(interface.communicator(), interface.interface_range(), coarse,
                                     n_coarse, options);
}

void Bddc::factor_interiors(const std::vector<Subdomain> &subdomains, const double *only_load)
{
  std::vector<const std::vector<unsigned> *> boundaries;
  for (std::size_t s = 0; s < subdomains.size(); ++s)
    boundaries.push_back(&interface.boundary(s).unknowns);
  parallel::collectively(interface.communicator(),
                         [&]
                         {
                           const auto trees = analyze(subdomains, boundaries);
                           parallel::for_each(
                               subdomains.size(),
                               [&](std::size_t s)
                               {
                                 const double *load = only_load != nullptr
                                                          ? only_load + interface.offsets()[s]
                                                          : nullptr;
                                 schur[s] = LocalSchur(subdomains[s], trees[s], load, arena);
                               });
                         });
}

void Bddc::factor_constrained_problems(const std::vector<Subdomain> &subdomains,
                                       const Options &options)
{
  // Eigenproblems already catch modes that are nearly in the kernel.
  const double tolerance = options.threshold > 0 ? zero_pivot : 1e-9;
  std::vector<unsigned> pending(subdomains.size());
  std::iota(pending.begin(), pending.end(), 0U);
  while (true)
  {
    std::vector<std::vector<unsigned>> unheld(subdomains.size());
    const auto factor = [&](std::size_t p)
    {
      const unsigned s = pending[p];
      unheld[s] = constrained[s].factor(interface, s, subdomains[s], schur[s], rules->of(s),
                                        tolerance, arena);
    };
    parallel::collectively(interface.communicator(),
                           [&] { parallel::for_each(pending.size(), factor); });
    if (!parallel::any(interface.communicator(),
                       std::any_of(unheld.begin(), unheld.end(),
                                   [](const auto &places) { return !places.empty(); })))
      return;
    pending = rules->promote(unheld);
  }
}

template <typename Work>
Block Bddc::distribute(const ConstBlock &interface_in, Work work) const
{
  const parallel::Halo &halo = interface.halo();
  ConstBlock values = interface_in;
  if (parallel::n_ranks(interface.communicator()) > 1)
  {
    const Block with_copies = block_in(ghosted, halo.size(), values.size());
    for (std::size_t k = 0; k < values.size(); ++k)
    {
      std::copy_n(values[k], halo.n_owned(), with_copies[k]);
      halo.update_copies(with_copies[k]);
    }
    values = as_const(with_copies);
  }
  Block shares = interface.shares_for(values.size());
  parallel::for_each(schur.size(),
                     [&](std::size_t s)
                     {
                       const Slice share = interface.share(shares, s);
                       for (std::size_t k = 0; k < values.size(); ++k)
                         interface.restrict_to(s, values[k], shares[k] + share.start);
                       work(s, share);
                     });
  return shares;
}

void Bddc::export_shares(const Block &shares, const Block &interface_out) const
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

std::vector<double> Bddc::condense(const Block &locals, const Block &interface_rhs) const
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

void Bddc::extend(const ConstBlock &interface_solutions, const Block &locals) const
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

void Bddc::multiply(const ConstBlock &interface_in, const Block &interface_out) const
{
  const auto multiply_subdomain = [&](std::size_t s, const Slice &share)
  { for_each_load(share, [&](auto *x) { constrained[s].multiply(x); }); };
  export_shares(distribute(interface_in, multiply_subdomain), interface_out);
}

Slice Bddc::coarse_slice(const Block &coarse, std::size_t s) const
{
  return {coarse, coarse_offsets[s], coarse_offsets[s + 1] - coarse_offsets[s]};
}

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
    const std::size_t s = schur.size() - 1 - from_end;
    for_each_load(coarse_slice(coarse, s), interface.share(shares, s),
                  [&](auto *solution, auto *x)
                  { constrained[s].add_coarse_correction(solution, x); });
  };
  parallel::for_each(schur.size(), correct);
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
  const Block vectors = block_in(owned, interface.halo().n_owned(), locals.size());
  condense(locals, vectors);
  precondition(as_const(vectors), vectors);
  extend(as_const(vectors), locals);
}

std::vector<std::uint64_t> Bddc::coarse_sizes() const
{
  std::vector<std::uint64_t> sizes = coarse_solver->coarse_sizes();
  sizes.insert(sizes.begin(), n_coarse);
  return sizes;
}

std::size_t Bddc::memory() const
{
  std::size_t bytes =
      arena.memory() + interface.memory() + rules->memory() + coarse_solver->memory() +
      dense::memory_of(schur, constrained, coarse_keys, ghosted, coarse_vector, owned);
  for (std::size_t s = 0; s < schur.size(); ++s)
    bytes += schur[s].memory() + constrained[s].memory();
  return bytes;
}

std::size_t Bddc::n_primal(std::size_t subdomain, std::size_t part) const
{
  return rules->of(subdomain)[part].constraints->pivots.size();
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
