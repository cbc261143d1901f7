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
Bddc::Bddc(const Interface &interface, const std::vector<Subdomain> &subdomains,
           const Options &options, const double *only_load)
    : interface(interface), schur(subdomains.size()), constrained(subdomains.size()),
      ghosted(interface.halo().size()), owned(interface.halo().n_owned())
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
  coarse_vector.resize(coarse_offsets.back());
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

const double *Bddc::import(const double *interface_in) const
{
  if (parallel::n_ranks(interface.communicator()) == 1)
    return interface_in;
  std::copy_n(interface_in, interface.halo().n_owned(), ghosted.data());
  interface.halo().update_copies(ghosted.data());
  return ghosted.data();
}

void Bddc::export_shares(double *interface_out) const
{
  const bool has_copies = ghosted.size() > interface.halo().n_owned();
  interface.sum_shares(has_copies ? ghosted.data() : interface_out);
  if (has_copies)
    std::copy_n(ghosted.data(), interface.halo().n_owned(), interface_out);
}

double Bddc::condense(double *local, double *interface_rhs) const
{
  std::vector<double> energies(schur.size());
  parallel::for_each(schur.size(),
                     [&](std::size_t s)
                     {
                       double *x = local + interface.offsets()[s];
                       energies[s] = schur[s].condense(x);
                       const auto &unknowns = interface.boundary(s).unknowns;
                       std::transform(unknowns.begin(), unknowns.end(), interface.share(s),
                                      [&](unsigned i) { return x[i]; });
                     });
  export_shares(interface_rhs);
  return std::accumulate(energies.begin(), energies.end(), 0.0);
}

void Bddc::extend(const double *interface_solution, double *local) const
{
  const double *values = import(interface_solution);
  parallel::for_each(schur.size(),
                     [&](std::size_t s)
                     {
                       double *x = local + interface.offsets()[s];
                       const double *value = interface.share(s);
                       interface.restrict_to(s, values, interface.share(s));
                       for (const unsigned i : interface.boundary(s).unknowns)
                         x[i] = *value++;
                       schur[s].extend(x);
                     });
}

void Bddc::multiply(const double *interface_in, double *interface_out) const
{
  const double *values = import(interface_in);
  parallel::for_each(schur.size(),
                     [&](std::size_t s)
                     {
                       interface.restrict_to(s, values, interface.share(s));
                       constrained[s].multiply(interface.share(s));
                     });
  export_shares(interface_out);
}

void Bddc::solve_constrained(const double *interface_in) const
{
  const double *values = import(interface_in);
  parallel::for_each(schur.size(),
                     [&](std::size_t s)
                     {
                       interface.restrict_to(s, values, interface.share(s));
                       constrained[s].solve(interface.share(s),
                                            coarse_vector.data() + coarse_offsets[s]);
                     });
}

void Bddc::add_coarse_correction(double *interface_out) const
{
  // Backwards, so that the basis functions that were read last are still in cache.
  parallel::for_each(schur.size(),
                     [&](std::size_t from_end)
                     {
                       const std::size_t s = schur.size() - 1 - from_end;
                       constrained[s].add_coarse_correction(
                           coarse_vector.data() + coarse_offsets[s], interface.share(s));
                     });
  export_shares(interface_out);
}

void Bddc::precondition(const double *interface_in, double *interface_out) const
{
  solve_constrained(interface_in);
  coarse_solver->solve(coarse_vector.data());
  add_coarse_correction(interface_out);
}

void Bddc::solve(double *local) const
{
  condense(local, owned.data());
  precondition(owned.data(), owned.data());
  extend(owned.data(), local);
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

  std::fill(owned.begin(), owned.end(), 0.0);
  solve_constrained(owned.data());
  std::transform(coarse_keys.begin(), coarse_keys.end(), coarse_vector.begin(),
                 [&](Key other) { return other == key ? 1.0 : 0.0; });
  add_coarse_correction(owned.data());
  std::vector<double> local(interface.offsets().back());
  extend(owned.data(), local.data());
  return local;
}
} // namespace tessera::substructuring
