#pragma once

#include "tessera/multilevel/aggregates/local_solves.h"
#include "tessera/multilevel/aggregates/merging.h"
#include "tessera/multilevel/cycle.h"
#include "tessera/substructuring/on_whole_system.h"
#include "tessera/substructuring/options.h"

namespace tessera::multilevel
{
/// Cycles over ever larger aggregates, for a level whose near-null vector is all ones or whose
/// parts have a NearNullSpace. Every level is a sum of subdomain matrices, so the last goes to the
/// solver of BDDC's coarse problems. That is CHOLMOD if the level is small, and BDDC if many ranks
/// have left it large.
class AggregateSolver : public LevelSolver
{
public:
  /// Collective. It takes the near-null space from @p level, which need not outlive it. @p options
  /// are those of BDDC, of which the ones for coarse levels count. Throws parallel::SharedFailure
  /// if a level is not positive definite.
  AggregateSolver(Level &level, const AggregationRules &rules,
                  const substructuring::Options &options);

  void vmult(double *out, const double *in) const override
  {
    cycle->vmult(out, in);
    local_solves.add(out, in);
  }

  std::vector<std::uint64_t> coarse_sizes() const override { return cycle->coarse_sizes(); }
  std::size_t memory() const override { return cycle->memory() + local_solves.memory(); }

private:
  std::unique_ptr<LevelSolver> cycle;
  LocalSolves local_solves;
};

/// An AggregateSolver as the preconditioner of a SubdomainSystem.
class Aggregation : public OnWholeSystem
{
public:
  /// Collective.
  Aggregation(const SubdomainSystem &system, const substructuring::Interface &interface,
              const AggregationRules &rules, const substructuring::Options &options)
      : Aggregation(system, merge_subdomains(system.subdomains, interface), rules, options)
  {
  }

  void vmult(double *out, const double *in) const override { solver.vmult(out, in); }
  void multiply(double *out, const double *in) const override { finest.multiply(out, in); }
  std::vector<std::uint64_t> coarse_sizes() const override { return solver.coarse_sizes(); }
  std::size_t memory() const override
  {
    return copies.memory() + finest.memory() + solver.memory();
  }

private:
  Aggregation(const SubdomainSystem &system, MergedSystem merged, const AggregationRules &rules,
              const substructuring::Options &options);

  Level finest;
  AggregateSolver solver;
};

/// Collective. The same cycles as the solver of a level that is a small part of the whole work.
std::unique_ptr<LevelSolver> solver_on_aggregates(Level level, const AggregationRules &rules,
                                                  const substructuring::Options &options);
} // namespace tessera::multilevel
