#include "tessera/application/simulation.h"

#include "tessera/discretization/errors.h"
#include "tessera/mesh/marking.h"
#include "tessera/output/painter.h"
#include "tessera/support/parallel/failure.h"

#include <numeric>

namespace tessera
{
namespace
{
std::unique_ptr<SimulationPlan> make_plan(const Parameters &parameters, MPI_Comm communicator,
                                          std::ostream &log)
{
  std::unique_ptr<SimulationPlan> plan;
  parallel::collectively(communicator,
                         [&] { plan = std::make_unique<SimulationPlan>(parameters); });
  require_feasible_size(*plan, plan->mesh_builder.base_cells(), communicator);
  for (const std::string &note : plan->notes())
    log << "Note: " << note << std::endl;
  return plan;
}

std::vector<std::pair<std::string, double>> flux_by_name(const Labels &boundaries,
                                                         const std::vector<double> &by_label)
{
  std::vector<std::pair<std::string, double>> fluxes;
  for (const Group &group : boundaries.groups)
    fluxes.emplace_back(group.title(), 0);
  std::optional<double> elsewhere;
  for (std::size_t label = 0; label < by_label.size(); ++label)
  {
    for (const unsigned group : boundaries.groups_of_label[label])
      fluxes[group].second += by_label[label];
    if (boundaries.groups_of_label[label].empty())
      elsewhere = elsewhere.value_or(0) + by_label[label];
  }
  if (elsewhere)
    fluxes.emplace_back("(unnamed)", *elsewhere);
  return fluxes;
}

/// Flux x length / (area x pressure drop), if the problem is a permeameter. The flux is taken from
/// the @p energy, flux x drop, whose error is the square of the solution's.
std::optional<double> effective_coefficient(const SimulationPlan &plan, double energy)
{
  const Problem &problem = plan.problem;
  const Domain &domain = plan.mesh_builder.domain();
  const auto is_zero = [](const Expression &e) { return e.is_constant() && e(Point()) == 0; };
  if (plan.parameters.mesh.source != MeshSettings::Source::box || !is_zero(problem.source) ||
      !problem.point_sources.empty())
    return {};
  std::vector<unsigned> driven;
  for (unsigned side = 0; side < problem.boundary_conditions.size(); ++side)
  {
    const auto &[is_dirichlet, value] = problem.boundary_conditions[side];
    if (is_dirichlet && value.is_constant())
      driven.push_back(side);
    else if (!is_zero(value))
      return {};
  }
  if (driven.size() != 2 || driven[0] / 2 != driven[1] / 2)
    return {};
  const double first = problem.boundary_conditions[driven[0]].value(Point());
  const double second = problem.boundary_conditions[driven[1]].value(Point());
  if (first == second)
    return {};

  const Point extent = domain.upper - domain.lower;
  const double length = extent[driven[0] / 2];
  const double volume = extent[0] * extent[1] * (domain.dimension == 3 ? extent[2] : 1);
  return energy / (first - second) / (first - second) * length * length / volume;
}

void export_system(const Cycle &cycle, unsigned number, const ResultSink &sink)
{
  const substructuring::Interface &interface = cycle.solver->interface();
  const std::string suffix =
      (cycle.plan.parameters.mesh.adaptive_cycles > 0 ? "-" + std::to_string(number) : "") + ".mtx";
  sink.text_file("matrix" + suffix,
                 AssembledMatrix(interface, cycle.system.subdomains).matrix_market());
  const Unknowns zero{std::vector<double>(cycle.system.datum.size()), {}};
  const std::vector<double> rhs = cycle.solver->assembled(balance(cycle.system, zero).residual);
  sink.text_file("rhs" + suffix,
                 matrix_market(interface.communicator(), interface.full_range(), rhs));
}

/// Computes and writes all that follows from a solution. Returns the home cells' squared error
/// indicators if the mesh is adaptive.
std::vector<double> evaluate(const Cycle &cycle, const SolveResult &result, RunReport &report,
                             const ResultSink &sink)
{
  const SimulationPlan &plan = cycle.plan;
  const bool is_adaptive = plan.parameters.mesh.adaptive_cycles > 0;
  Solution solution(*cycle.method, *cycle.data, cycle.system, result.solution);
  report.boundary_flux = flux_by_name(plan.mesh_builder.domain().boundaries, result.boundary_flux);
  report.effective_coefficient = effective_coefficient(plan, result.energy);
  if (plan.problem.exact_solution)
  {
    const auto [l2, h1] = error_norms(solution, *plan.problem.exact_solution);
    report.l2_error = l2;
    report.h1_error = h1;
  }
  if (is_adaptive || plan.method.is_conservative)
    solution.import_neighbors();
  if (plan.method.is_conservative)
    report.mass_imbalance =
        largest_mass_defect(solution) / (result.rhs_norm > 0 ? result.rhs_norm : 1);

  std::optional<std::vector<double>> indicators;
  if (is_adaptive)
    indicators =
        squared_error_indicators(solution, plan.method.family != MethodInfo::Family::facet);
  if (plan.parameters.output.write_vtu)
    sink.picture(make_picture(cycle, solution, indicators));
  if (plan.parameters.output.export_system)
    export_system(cycle, report.cycle, sink);
  if (!indicators)
    return {};
  indicators->resize(cycle.mesh.n_home());
  report.error_estimate = std::sqrt(parallel::sum(
      cycle.mesh.communicator(), std::accumulate(indicators->begin(), indicators->end(), 0.0)));
  return *indicators;
}
} // namespace

void simulate(const Parameters &parameters, MPI_Comm communicator, std::ostream &log,
              const ResultSink &sink)
{
  const ThreadLimit threads(communicator, parameters.solver.threads);
  Stopwatch whole(communicator);
  Stopwatch phase(communicator);
  const std::unique_ptr<SimulationPlan> plan = make_plan(parameters, communicator, log);
  const MeshSettings &settings = parameters.mesh;
  std::vector<double> indicators;
  for (unsigned number = 0; number <= settings.adaptive_cycles; ++number)
  {
    if (settings.adaptive_cycles > 0)
      log << "Cycle " << number << " of " << settings.adaptive_cycles << std::endl;
    const std::uint64_t messages_before = parallel::messages_sent();
    RunReport report;
    report.cycle = number;
    Mesh mesh = number == 0 ? build_first_mesh(*plan, communicator)
                            : plan->mesh_builder.adapt(mark_cells(communicator, indicators,
                                                                  settings.refine_fraction,
                                                                  settings.coarsen_fraction));
    report.seconds.mesh = phase.lap();

    Cycle cycle(*plan, std::move(mesh), log, report);
    const SolveResult result = cycle.solve(threads.count(), report);
    phase.lap();
    indicators = evaluate(cycle, result, report, sink);
    report.seconds.output = phase.lap();
    report.seconds.total = whole.lap();
    report.peak_memory_mb = parallel::sum(communicator, peak_memory_mb());
    report.largest_rank_memory_mb = parallel::maximum(communicator, peak_memory_mb());
    report.largest_rank_messages =
        parallel::maximum(communicator, parallel::messages_sent() - messages_before);
    sink.report(report);
    if (!report.converged)
      return;
  }
}

void check(const Parameters &parameters, MPI_Comm communicator, std::ostream &log)
{
  const ThreadLimit threads(communicator, parameters.solver.threads);
  const std::unique_ptr<SimulationPlan> plan = make_plan(parameters, communicator, log);
  // The coefficient and the wells are judged on the cells of the first mesh.
  Mesh mesh = build_first_mesh(*plan, communicator);
  const PartitionPlan partition = partition_mesh(*plan, mesh);
  choose_feasible_bddc(*plan, partition, *discretize(*plan, mesh, log).data);
}
} // namespace tessera
