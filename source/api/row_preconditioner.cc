#include "tessera/api/row_preconditioner.h"

#include "tessera/api/cell_keys.h"
#include "tessera/api/cell_modes.h"
#include "tessera/strategy/exact_space.h"
#include "tessera/strategy/trial.h"
#include "tessera/strategy/tuning.h"
#include "tessera/support/parallel/threads.h"

#include <cmath>

namespace tessera
{
using parallel::SharedFailure;

namespace
{
const std::string likely_causes = "Likely causes are a DG penalty that is too small, a negative "
                                  "coefficient or mass term, and a saddle point system.";

/// The space to take if the settings or the size leave no choice.
strategy::Space strategy_space(internal::Engine::Space space)
{
  // In the order of Engine::Space.
  constexpr std::array spaces{strategy::Space::full, strategy::Space::full,
                              strategy::Space::cell_means, strategy::Space::cell_aggregates,
                              strategy::Space::exact};
  return spaces.at(static_cast<std::size_t>(space));
}

strategy::Plan plan_for(const internal::Engine::Settings &settings, strategy::Space space,
                        std::uint64_t n_subdomains)
{
  if (settings.levels == 1 ||
      !(settings.adaptive_threshold == 0 || settings.adaptive_threshold > 1))
    throw std::invalid_argument("PreconditionBDDC needs levels of 0 or at least 2, and an "
                                "adaptive_threshold of 0 or above 1.");
  if (settings.levels != 0 && space != strategy::Space::full &&
      space != strategy::Space::cell_means)
    throw std::invalid_argument(std::string("The space ") + name_of(space) +
                                " has no levels to choose. Leave levels at 0.");
  strategy::Request request;
  request.space = space;
  request.threshold = settings.adaptive_threshold;
  if (settings.levels > 0)
    request.levels = settings.levels;
  // Cell matrices tell nothing of the mesh or the coefficient.
  strategy::Traits traits;
  traits.may_be_singular = true;
  traits.grid = {static_cast<unsigned>(n_subdomains), 1, 1};
  return strategy::plan_bddc(request, traits);
}
} // namespace

RowPreconditioner::RowPreconditioner(const Matrix &matrix, CellStore cells,
                                     const internal::Engine::Settings &settings,
                                     internal::Engine::Space space)
    : communicator(matrix.communicator), rows(communicator.handle, matrix.rows)
{
  parallel::collectively(communicator.handle, [&] { cells.check(rows.ranges().size()); });
  const std::optional<strategy::Plan> plan = plan_cycle(settings, space);
  if (std::optional<LevelOnRows> finest = plan ? sum_for_cycle(cells) : std::nullopt)
    try_cycle(matrix, std::move(*finest), *plan, settings.adaptive_threshold);
  if (!cycle)
    set_up_on_small_subdomains(matrix, std::move(cells), settings,
                               plan ? SpaceOrChoice() : strategy_space(space));
  finish();
}

RowPreconditioner::RowPreconditioner(const Matrix &matrix, const Subdomains &subdomains,
                                     const internal::Engine::Settings &settings,
                                     internal::Engine::Space space)
    : communicator(matrix.communicator), rows(communicator.handle, matrix.rows)
{
  const std::optional<strategy::Plan> plan =
      subdomains.for_aggregates ? plan_cycle(settings, space) : std::nullopt;
  if (plan)
    try_cycle(matrix, subdomains.for_aggregates(communicator.handle), *plan,
              settings.adaptive_threshold);
  if (!cycle)
    set_up_bddc(matrix, checked(subdomains.for_bddc(communicator.handle)), settings,
                plan ? SpaceOrChoice() : strategy_space(space), {}, {});
  finish();
}

void RowPreconditioner::finish()
{
  system.subdomains = std::vector<Subdomain>();
  level_sizes = cycle ? cycle->coarse_sizes() : bddc->coarse_sizes();
}

std::vector<Subdomain> RowPreconditioner::checked(std::vector<Subdomain> subdomains) const
{
  const auto work = [&]
  {
    for (const Subdomain &subdomain : subdomains)
      for (const Key key : subdomain.keys)
        if (key >= rows.ranges().size())
          throw std::invalid_argument("A subdomain has the index " + std::to_string(key) +
                                      ", but the matrix has " +
                                      std::to_string(rows.ranges().size()) + " rows.");
  };
  parallel::collectively(communicator.handle, work);
  return numbered(communicator.handle, std::move(subdomains));
}

std::vector<double> RowPreconditioner::take_subdomains(std::vector<Subdomain> subdomains,
                                                       const Matrix &matrix)
{
  const MPI_Comm comm = communicator.handle;
  system = {comm, std::move(subdomains), rows.ranges()};
  subdomain_count = parallel::sum<std::uint64_t>(comm, system.subdomains.size());
  if (subdomain_count == 0)
    throw SharedFailure(SharedFailure::Cause::input,
                        "No cells were added before the preconditioner was initialized.");
  on_rows.emplace(comm, rows.ranges(), local_keys(system.subdomains));
  // The interface need not look for the sharers of the unknowns that have one copy.
  const std::vector<double> shares = on_rows->local_shares();
  auto share = shares.begin();
  for (Subdomain &subdomain : system.subdomains)
    for (unsigned i = 0; i < subdomain.size(); ++i)
      subdomain.is_private.push_back(*share++ == 1);
  std::vector<double> diagonal(n_rows());
  on_rows->scatter().gather(local_vector(system.subdomains, &Subdomain::diagonal).data(),
                            diagonal.data());
  return compare(
      matrix, [this](std::vector<double> &x) { multiply_by_sum(x); },
      [this](std::size_t i) { return on_rows->holds(i); }, std::move(diagonal));
}

std::optional<strategy::Plan>
RowPreconditioner::plan_cycle(const internal::Engine::Settings &settings,
                              internal::Engine::Space space) const
{
  if (space != internal::Engine::Space::automatic || settings.levels != 0 ||
      settings.cells_per_subdomain != 0 || !(settings.adaptive_threshold > 1))
    return {};
  strategy::Traits traits;
  traits.n_cells = static_cast<double>(rows.ranges().size());
  const strategy::Plan plan = strategy::plan_bddc({}, traits);
  return plan.aggregation ? std::optional(plan) : std::nullopt;
}

std::optional<LevelOnRows> RowPreconditioner::sum_for_cycle(const CellStore &cells) const
{
  const MPI_Comm comm = communicator.handle;
  const std::optional<unsigned> own = cells.n_modes();
  const unsigned n_modes = parallel::maximum(comm, own.value_or(1));
  if ((n_modes != 1 && n_modes != strategy::tuning::modes_for_cycles) ||
      parallel::any(comm, own.value_or(n_modes) != n_modes))
    return {};
  const auto split = [&](std::size_t n_runs)
  {
    std::vector<CellRun> runs;
    for (std::size_t r = 0; r < n_runs; ++r)
      runs.emplace_back(rows, cells, r * cells.size() / n_runs, (r + 1) * cells.size() / n_runs);
    return runs;
  };
  std::vector<CellRun> runs;
  parallel::collectively(comm, [&] { runs = shares_of_threads(n_rows(), split); });
  if (!parallel::any(comm, !runs.empty()))
    return {};
  std::optional<CellModes> modes;
  if (n_modes > 1)
  {
    // The modes need one run of all cells.
    const bool is_whole = runs.size() == 1 && runs[0].unknowns.size() == cells.size();
    const std::vector<CellRun> whole = is_whole ? std::vector<CellRun>() : split(1);
    if (!modes.emplace(comm, rows, cells, (is_whole ? runs : whole)[0], n_modes).suit_a_cycle())
      return {};
  }
  const auto sum = [&](std::size_t s, const std::vector<unsigned> &places, multilevel::Part &part)
  {
    runs[s].renumber(places);
    runs[s].sum(cells, part);
    if (modes)
      part.near_null_space = modes->on(runs[s].keys);
  };
  return LevelOnRows::of(comm, rows.ranges(), runs, sum);
}

void RowPreconditioner::try_cycle(const Matrix &matrix, LevelOnRows finest,
                                  const strategy::Plan &plan, double threshold)
{
  subdomain_count = parallel::sum<std::uint64_t>(communicator.handle, finest.level.parts.size());
  rows_of_cycle = std::move(finest.scatter);
  std::vector<double> diagonal(n_rows());
  rows_of_cycle.gather(finest.level.owned_diagonal().data(), diagonal.data());
  const auto multiply = [&](double *out, const double *in) { finest.level.multiply(out, in); };
  compare(
      matrix, [&](std::vector<double> &x) { on_level(x.data(), multiply); },
      [&](std::size_t i) { return finest.holds[i]; }, std::move(diagonal));
  cycle = strategy::try_cycle(std::move(finest.level), plan, threshold);
  if (cycle)
    return;
  rows_of_cycle = {};
  workspace = std::vector<double>();
}

void RowPreconditioner::set_up_on_small_subdomains(const Matrix &matrix, CellStore cells,
                                                   const internal::Engine::Settings &settings,
                                                   SpaceOrChoice space)
{
  std::optional<SubdomainBuilder> builder(std::in_place, communicator.handle, rows,
                                          std::move(cells), settings.cells_per_subdomain);
  std::vector<Subdomain> subdomains = builder->subdomains();

  // Only the full space needs each subdomain to be semidefinite, and only faces can spoil that.
  // Otherwise the factors can use the cells' memory.
  const bool on_cell_means = space && strategy::has_cell_means(*space);
  const Lists cell_rows = on_cell_means ? builder->cells() : Lists();
  if (on_cell_means || !builder->has_faces())
    builder.reset();

  set_up_bddc(matrix, std::move(subdomains), settings, space, cell_rows, std::move(builder));
}

void RowPreconditioner::set_up_bddc(const Matrix &matrix, std::vector<Subdomain> subdomains,
                                    const internal::Engine::Settings &settings, SpaceOrChoice space,
                                    const Lists &cell_rows, std::optional<SubdomainBuilder> builder)
{
  std::vector<double> diagonal = take_subdomains(std::move(subdomains), matrix);
  strategy::Plan plan;
  parallel::collectively(
      communicator.handle,
      [&] { plan = plan_for(settings, space.value_or(strategy::Space::full), subdomain_count); });
  if (strategy::has_cell_means(plan.space))
    name_keys_by_cells(cell_rows, system);
  interface.emplace(system);
  if (!space && strategy::exact_space_is_faster(*interface))
    plan = plan_for(settings, strategy::Space::exact, subdomain_count);
  factor(plan, builder);
  treat_kernel(matrix, std::move(diagonal), plan);
}

void RowPreconditioner::factor(const strategy::Plan &plan, std::optional<SubdomainBuilder> &builder)
try
{
  unsigned n_stiffenings = 0;
  const auto stiffen = [&](const SharedFailure &)
  {
    if (!builder || n_stiffenings++ == strategy::tuning::most_stiffenings)
      return false;
    builder->stiffen();
    // They have the same unknowns and pattern as before, so the interface stays.
    system.subdomains = builder->subdomains();
    return true;
  };
  strategy::retry_if_indefinite(
      system, [&] { bddc = strategy::set_up_bddc(system, *interface, plan); }, stiffen);
}
catch (const SharedFailure &failure)
{
  if (failure.cause != SharedFailure::Cause::indefinite)
    throw;
  const std::string finding =
      !strategy::has_cell_means(plan.space)
          ? "The cells of a subdomain do not sum to a positive semidefinite matrix."
          : failure.what();
  throw SharedFailure(failure.cause, finding + " " + likely_causes);
}

void RowPreconditioner::on_level(double *x,
                                 const std::function<void(double *, const double *)> &map) const
{
  const Block vectors = block_in(workspace, rows_of_cycle.local_size(), 2);
  rows_of_cycle.spread(x, vectors[0]);
  map(vectors[1], vectors[0]);
  rows_of_cycle.gather(vectors[1], x);
}

void RowPreconditioner::precondition(const Block &vectors) const
{
  std::vector<double> divided;
  for (const double *x : vectors)
    for (const auto &[row, inverse] : jacobi)
      divided.push_back(inverse * x[row]);
  if (cycle)
    for (double *x : vectors)
      on_level(x, [this](double *out, const double *in) { cycle->vmult(out, in); });
  else
    on_rows->apply(*bddc, as_const(vectors), vectors);
  auto next = divided.begin();
  for (double *x : vectors)
    for (const auto &[row, inverse] : jacobi)
      x[row] = *next++;
}

void RowPreconditioner::apply(const Block &vectors) const
{
  return deflation ? deflation->apply(vectors) : precondition(vectors);
}

void RowPreconditioner::treat_kernel(const Matrix &matrix, std::vector<double> diagonal,
                                     const strategy::Plan &plan)
{
  const Deflation::Operator sum = [this](std::vector<double> &x) { multiply_by_sum(x); };
  deflation.emplace(communicator.handle, rows.ranges().first(), std::move(diagonal),
                    matrix.multiply ? matrix.multiply : sum,
                    [this](const Block &vectors) { precondition(vectors); });
  if (deflation->has_failed())
  {
    bddc.reset();
    system.raise_diagonal(strategy::tuning::kernel_shift);
    bddc = strategy::set_up_bddc(system, *interface, plan);
  }
}

void RowPreconditioner::multiply_by_sum(std::vector<double> &x) const
{
  const std::vector<std::size_t> offsets = local_offsets(system.subdomains);
  std::vector<double> local(offsets.back()), products(offsets.back()), sum(x.size());
  on_rows->scatter().spread(x.data(), local.data());
  parallel::for_each(
      system.subdomains.size(), [&](std::size_t s)
      { system.subdomains[s].matrix.multiply_add(&local[offsets[s]], &products[offsets[s]]); });
  on_rows->scatter().gather(products.data(), sum.data());
  for (std::size_t i = 0; i < x.size(); ++i)
    x[i] = on_rows->holds(i) ? sum[i] : x[i];
}

/// Compares their products with a random vector.
std::vector<double> RowPreconditioner::compare(const Matrix &matrix, const Deflation::Operator &sum,
                                               const std::function<bool(std::size_t)> &holds,
                                               std::vector<double> diagonal)
{
  const std::uint64_t first = rows.ranges().first();
  const auto random = [&](std::size_t i) { return 2 + seeded_value(first + i); };
  std::vector<double> expected(matrix.multiply ? n_rows() : 0);
  for (std::size_t i = 0; i < expected.size(); ++i)
    expected[i] = random(i);
  std::vector<double> product = expected;
  if (matrix.multiply)
  {
    sum(expected);
    matrix.multiply(product);
  }

  jacobi.clear();
  const auto check = [&]
  {
    for (std::size_t i = 0; i < n_rows(); ++i)
    {
      const auto row = [&] { return "row " + std::to_string(rows.index(first + i)); };
      if (!holds(i))
      {
        diagonal[i] = matrix.multiply ? product[i] / random(i) : 1;
        jacobi.emplace_back(i, 1 / diagonal[i]);
      }
      else if (matrix.multiply &&
               !(std::abs(product[i] - expected[i]) <= 1e-7 * std::abs(diagonal[i])))
        throw std::invalid_argument(
            "The matrix and the sum of the cells differ in " + row() +
            ". Was the matrix changed after assembly, as by MatrixTools::apply_boundary_values()? "
            "Put boundary values into the AffineConstraints instead. Otherwise, add every cell and "
            "face once, with the constraints of the assembly.");
      if (!(diagonal[i] > 0 && std::isfinite(diagonal[i])))
        throw std::domain_error("The matrix is not positive on the diagonal of " + row() + ". " +
                                likely_causes);
    }
  };
  parallel::collectively(communicator.handle, check);
  return diagonal;
}

std::size_t RowPreconditioner::memory() const
{
  return (cycle ? cycle->memory() + rows_of_cycle.memory() : bddc->memory() + on_rows->memory()) +
         (deflation ? deflation->memory() : 0) + dense::memory_of(jacobi, workspace);
}
} // namespace tessera
