#include "tessera/substructuring/partial_assembly.h"

#include "tessera/algebra/scatter.h"
#include "tessera/substructuring/coarse/coarse_level.h"
#include "tessera/support/parallel/failure.h"

#include <algorithm>
#include <cassert>
#include <numeric>

namespace tessera::substructuring
{
PartialAssembly::PartialAssembly(const Interface &interface,
                                 const std::vector<Subdomain> &subdomains, const Options &options,
                                 const double *only_load)
    : Condensation(interface, subdomains, options, only_load), constrained(subdomains.size())
{
  assert(options.dimension == 2 || options.dimension == 3);
  options.announce(options.threshold > 0 ? "scaling and eigenproblems" : "scaling and constraints");
  rules.emplace(interface, subdomains, schur, options);
  options.announce("constrained problems");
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

  options.announce("coarse problem of " + std::to_string(n_coarse) + " unknowns");
  coarse_solver = make_coarse_solver(interface.communicator(), interface.interface_range(), coarse,
                                     n_coarse, options);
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
  std::size_t bytes = memory_of_interiors() + rules->memory() + coarse_solver->memory() +
                      dense::memory_of(constrained, coarse_keys, coarse_vector);
  for (const ConstrainedProblem &problem : constrained)
    bytes += problem.memory();
  return bytes;
}
} // namespace tessera::substructuring
