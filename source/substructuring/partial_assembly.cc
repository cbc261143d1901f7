#include "tessera/substructuring/partial_assembly.h"

#include "tessera/algebra/scatter.h"
#include "tessera/substructuring/coarse/coarse_level.h"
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

PartialAssembly::PartialAssembly(const Interface &interface,
                                 const std::vector<Subdomain> &subdomains, const Options &options,
                                 const double *only_load)
    : interface(interface), constrained(subdomains.size()), schur(subdomains.size())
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
    n_coarse += constraints(lowest.subdomain, lowest.part).pivots.size();
  }
  n_coarse = parallel::sum(interface.communicator(), n_coarse);

  announce("coarse problem of " + std::to_string(n_coarse) + " unknowns");
  coarse_solver = make_coarse_solver(interface.communicator(), interface.interface_range(), coarse,
                                     n_coarse, options);
}

void PartialAssembly::factor_interiors(const std::vector<Subdomain> &subdomains,
                                       const double *only_load)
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

void PartialAssembly::factor_constrained_problems(const std::vector<Subdomain> &subdomains,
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
                                        tolerance, options.is_dual, arena);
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

ConstBlock PartialAssembly::with_copies(const ConstBlock &interface_in) const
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

void PartialAssembly::export_shares(const Block &shares, const Block &interface_out) const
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

std::vector<double> PartialAssembly::condense(const Block &locals, const Block &interface_rhs) const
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

void PartialAssembly::extend(const ConstBlock &interface_solutions, const Block &locals) const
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

void PartialAssembly::multiply(const ConstBlock &interface_in, const Block &interface_out) const
{
  const auto multiply_subdomain = [&](std::size_t s, const Slice &share)
  { for_each_load(share, [&](auto *x) { constrained[s].multiply(x); }); };
  export_shares(distribute(interface_in, multiply_subdomain), interface_out);
}

Slice PartialAssembly::coarse_slice(const Block &coarse, std::size_t s) const
{
  return {coarse, coarse_offsets[s], coarse_offsets[s + 1] - coarse_offsets[s]};
}

void PartialAssembly::solve_shares(double *shares) const
{
  double *const coarse = block_in(coarse_vector, coarse_keys.size(), 1)[0];
  const Block all{shares};
  const auto share = [&](std::size_t s) { return shares + interface.share(all, s).start; };
  parallel::for_each(constrained.size(), [&](std::size_t s)
                     { constrained[s].start_solve(share(s), coarse + coarse_offsets[s]); });
  coarse_solver->solve(coarse);
  parallel::for_each(constrained.size(), [&](std::size_t s)
                     { constrained[s].finish_solve(coarse + coarse_offsets[s], share(s)); });
}

std::size_t PartialAssembly::memory_of_factors() const
{
  std::size_t bytes = arena.memory() + interface.memory() + rules->memory() +
                      coarse_solver->memory() +
                      dense::memory_of(schur, constrained, coarse_keys, ghosted, coarse_vector);
  for (std::size_t s = 0; s < schur.size(); ++s)
    bytes += schur[s].memory() + constrained[s].memory();
  return bytes;
}
} // namespace tessera::substructuring
