#include "tessera/multilevel/aggregation.h"

#include "tessera/multilevel/aggregates/modes.h"
#include "tessera/multilevel/aggregates/prolongation.h"
#include "tessera/substructuring/coarse/coarse_level.h"

namespace tessera::multilevel
{
namespace
{
class LastLevel : public LevelSolver
{
public:
  LastLevel(const Level &level, substructuring::Options options)
      : LastLevel(*level.layout, level.subdomains(), options)
  {
  }

  void vmult(double *out, const double *in) const override { copies.apply(*solver, {in}, {out}); }
  std::vector<std::uint64_t> coarse_sizes() const override { return solver->coarse_sizes(); }
  std::size_t memory() const override { return copies.memory() + solver->memory(); }

private:
  LastLevel(const Layout &layout, const std::vector<Subdomain> &subdomains,
            substructuring::Options &options)
      : copies(layout.communicator(), layout.range(), local_keys(subdomains))
  {
    options.grid = {parallel::sum<unsigned>(layout.communicator(), subdomains.size()), 1, 1};
    solver = substructuring::make_coarse_solver(layout.communicator(), layout.range(), subdomains,
                                                layout.range().size(), options);
  }

  KeyedSolver copies;
  std::unique_ptr<LocalVectorSolver> solver;
};

/// Applies a solver B, and again to the residual that it leaves: a W-cycle. That is positive
/// definite only if the eigenvalues of B A are below 2.
class Twice : public LevelSolver
{
public:
  Twice(Level level, std::unique_ptr<LevelSolver> solver)
      : level(std::move(level)), solver(std::move(solver)),
        rhs(this->level.layout->range().local_size())
  {
  }

  void vmult(double *out, const double *in) const override
  {
    solver->vmult(out, in);
    level.multiply(rhs.data(), out);
    for (std::size_t i = 0; i < rhs.size(); ++i)
      rhs[i] = 2 * in[i] - rhs[i];
    solver->vmult(out, rhs.data());
  }

  std::vector<std::uint64_t> coarse_sizes() const override { return solver->coarse_sizes(); }
  std::size_t memory() const override
  {
    return level.memory() + solver->memory() + dense::memory_of(rhs);
  }

private:
  Level level;
  std::unique_ptr<LevelSolver> solver;
  mutable std::vector<double> rhs;
};

class CycleBuilder
{
public:
  CycleBuilder(const AggregationRules &rules, const substructuring::Options &options)
      : rules(rules), options(options)
  {
  }

  std::unique_ptr<LevelSolver> cycle_on_finest(Level &level)
  {
    if (Modes::count(level) > 0)
    {
      modes.emplace(level, rules.body_contrast);
      // The products of neighbouring aggregates' weights with the modes may depend on each other.
      options.may_be_singular = true;
    }
    return cycle_on(level, rules.finest.value_or(rules.general));
  }

  std::unique_ptr<LevelSolver> cycle_on(const Level &level, const AggregateRule &rule)
  {
    Aggregates aggregates = modes ? modes->coarsen(rule) : find_aggregates(level, rule);
    Level coarse = galerkin_level(level, aggregates);
    if (modes)
      fill_empty_rows(coarse);
    const std::shared_ptr<const Layout> coarse_layout = coarse.layout;
    std::unique_ptr<LevelSolver> coarse_solver = solver_for(std::move(coarse), &level);
    GaussSeidel smoother(level);
    Prolongation transfer(std::move(aggregates.interpolations), smoother, coarse_layout);
    return std::make_unique<Cycle<GaussSeidel, Prolongation>>(
        std::move(smoother), std::move(transfer), std::move(coarse_solver));
  }

  /// @p finer is the level above, if there is one.
  std::unique_ptr<LevelSolver> solver_for(Level level, const Level *finer)
  {
    const auto size = static_cast<double>(level.layout->range().size());
    const double n_parts =
        parallel::sum(level.layout->communicator(), static_cast<double>(level.parts.size()));
    if (size <= std::max(rules.largest_last_level, rules.largest_last_part * n_parts) ||
        (finer != nullptr &&
         size > rules.slowest_coarsening * static_cast<double>(finer->layout->range().size())))
    {
      // The parts are sparse, so the size decides and not their number.
      options.coarsening.most_dense_subdomains = size <= rules.largest_factored_level ? ~0U : 0;
      auto last = std::make_unique<LastLevel>(level, options);
      ends_exactly = last->coarse_sizes().empty();
      return last;
    }
    std::unique_ptr<LevelSolver> cycle = cycle_on(level, rules.general);
    if (ends_exactly && (finer == nullptr ||
                         level.n_entries() <= rules.largest_repeated_level * finer->n_entries()))
      return std::make_unique<Twice>(std::move(level), std::move(cycle));
    return cycle;
  }

private:
  const AggregationRules &rules;
  substructuring::Options options;
  std::optional<Modes> modes;
  /// Whether the last level is solved directly. Then no cycle has an eigenvalue above 1.
  bool ends_exactly = false;
};
} // namespace

std::unique_ptr<LevelSolver> solver_on_aggregates(Level level, const AggregationRules &rules,
                                                  const substructuring::Options &options)
{
  return CycleBuilder(rules, options).solver_for(std::move(level), nullptr);
}

AggregateSolver::AggregateSolver(Level &level, const AggregationRules &rules,
                                 const substructuring::Options &options)
    : cycle(CycleBuilder(rules, options).cycle_on_finest(level)), local_solves(level, rules)
{
}

Aggregation::Aggregation(const SubdomainSystem &system, MergedSystem merged,
                         const AggregationRules &rules, const substructuring::Options &options)
    : OnWholeSystem(system, merged.level.layout->range(), std::exchange(merged.numbers, {})),
      finest(std::move(merged.level)), solver(finest, rules, options)
{
}
} // namespace tessera::multilevel
