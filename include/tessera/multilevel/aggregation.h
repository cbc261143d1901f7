#pragma once

#include "tessera/multilevel/aggregates/local_solves.h"
#include "tessera/multilevel/aggregates/merging.h"
#include "tessera/multilevel/cycle.h"
#include "tessera/substructuring/on_whole_system.h"
#include "tessera/substructuring/options.h"

namespace tessera::multilevel
{
/// Cycles over ever larger aggregates, for a system whose near-null vector is all ones. Every level
/// is a sum of subdomain matrices, so the last goes to the solver of BDDC's coarse problems. That
/// is CHOLMOD if the level is small, and BDDC if many ranks have left it large.
class Aggregation : public OnWholeSystem
{
public:
  /// Collective. @p options are those of BDDC, of which the ones for coarse levels count. Throws
  /// parallel::SharedFailure if a level is not positive definite.
  Aggregation(const SubdomainSystem &system, const substructuring::Interface &interface,
              const AggregationRules &rules, const substructuring::Options &options)
      : Aggregation(system, merge_subdomains(system.subdomains, interface), rules, options)
  {
  }

  void vmult(double *out, const double *in) const override
  {
    cycle->vmult(out, in);
    local_solves.add(out, in);
  }

  void multiply(double *out, const double *in) const override { finest.multiply(out, in); }
  std::vector<std::uint64_t> coarse_sizes() const override { return cycle->coarse_sizes(); }
  std::size_t memory() const override
  {
    return copies.memory() + finest.memory() + cycle->memory() + local_solves.memory();
  }

private:
  Aggregation(const SubdomainSystem &system, MergedSystem merged, const AggregationRules &rules,
              const substructuring::Options &options);

  Level finest;
  std::unique_ptr<LevelSolver> cycle;
  LocalSolves local_solves;
};

/// Collective. The same cycles as the solver of a level that is a small part of the whole work.
std::unique_ptr<LevelSolver> solver_on_aggregates(Level level, const AggregationRules &rules,
                                                  const substructuring::Options &options);
} // namespace tessera::multilevel
