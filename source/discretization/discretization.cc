#include "tessera/discretization/discretization.h"

#include "tessera/discretization/dg/splitting.h"
#include "tessera/discretization/face/rotated_q1_basis.h"
#include "tessera/output/escape.h"
#include "tessera/solver/bddc/space.h"
#include "tessera/support/errors.h"
#include "tessera/support/parallel/failure.h"

namespace tessera
{
namespace
{
using parallel::SharedFailure;
using Preconditioner = SolverSettings::Preconditioner;

/// From this many unknowns on, set-up takes long enough to be worth reporting step by step.
constexpr std::uint64_t large_system = 500000;
/// With fewer certain digits of the fluxes than this, the user is warned.
constexpr unsigned wanted_digits = 5;

std::optional<Spectrum> to_spectrum(const std::optional<EigenvalueRange> &range)
{
  return range ? std::optional(Spectrum{range->first, range->second}) : std::nullopt;
}

PartitionPlan partition_for(const SimulationPlan &plan, MPI_Comm communicator, double n_cells)
{
  PartitionPlan partition;
  parallel::collectively(communicator, [&] { partition = choose_partition(plan, n_cells); });
  return partition;
}
} // namespace

Mesh build_first_mesh(SimulationPlan &plan, MPI_Comm communicator)
{
  MeshBuilder &builder = plan.mesh_builder;
  const Coefficient &coefficient = *plan.problem.coefficient;
  MeshBuilder::Predicate is_active;
  if (coefficient.has_inactive_cells())
    is_active = [&](const Point &p) { return coefficient.is_active(p); };
  const PartitionPlan partition = builder.is_uniform_grid()
                                      ? partition_for(plan, communicator, builder.base_cells())
                                      : PartitionPlan();
  Mesh mesh = builder.build(
      communicator, partition, [&](const Point &p) { return (*plan.refine_where)(p) > 0; },
      is_active,
      [&plan, communicator](double cells) { require_feasible_size(plan, cells, communicator); });
  if (mesh.ids().size() == 0)
    throw SharedFailure(SharedFailure::Cause::input,
                        "Problem/Coefficient/File: ACTNUM makes every cell of the mesh inactive.");
  return mesh;
}

PartitionPlan partition_mesh(const SimulationPlan &plan, Mesh &mesh)
{
  const MeshBuilder &builder = plan.mesh_builder;
  // A grid was built box by box, before any cells were left out.
  const PartitionPlan result =
      partition_for(plan, mesh.communicator(),
                    builder.box_grid() != nullptr ? builder.base_cells()
                                                  : static_cast<double>(mesh.ids().size()));
  partition(mesh, builder.domain(), result);
  if (plan.parameters.solver.preconditioner == Preconditioner::bddc_split)
    import_cells_for_splitting(mesh);
  return result;
}

BddcChoice choose_feasible_bddc(const SimulationPlan &plan, const PartitionPlan &partition,
                                const CellData &data)
{
  const Preconditioner preconditioner = plan.parameters.solver.preconditioner;
  if (preconditioner != Preconditioner::bddc && preconditioner != Preconditioner::bddc_split)
    return {};
  BddcChoice choice = choose_bddc(plan, partition, data);
  if (const auto n = static_cast<double>(data.mesh.ids().size());
      !choice.on_cell_means && may_use_cell_means(plan, n))
    require_feasible_size(plan, n, data.mesh.communicator(), true);
  return choice;
}

Discretization discretize(const SimulationPlan &plan, const Mesh &mesh, std::ostream &log)
{
  const Parameters &parameters = plan.parameters;
  auto data = std::make_unique<CellData>(mesh, plan.problem, plan.is_connected());
  auto method = plan.method.create(
      {*data, plan.degree, parameters.discretization.penalty, plan.mesh_builder.box_grid(),
       parameters.solver.preconditioner == Preconditioner::bddc_split});

  if (plan.method.loses_accuracy != nullptr && !plan.mesh_builder.is_uniform_grid())
  {
    std::uint64_t n = 0;
    for (unsigned c = 0; c < mesh.n_home(); ++c)
      n += plan.method.loses_accuracy(mesh.geometry(c)) ? 1 : 0;
    if (n = parallel::sum(mesh.communicator(), n); n > 0)
      log << "Warning: " << plan.method.name
          << " loses accuracy on distorted hexahedra, and the mesh has " << n
          << ". sipg keeps its order on any cell." << std::endl;
  }

  const double correction = balance_loads(*method, *data);
  if (const unsigned n = data->regions.n_floating(); n > 0)
    log << "Note: no Dirichlet side reaches " << counted(n, "region")
        << " of the mesh. There the solution is the one with mean zero." << std::endl;
  if (correction > 1e-10)
    log << "Note: the source was shifted by " << formatted("%.1e", correction)
        << " of its size, to balance the boundary fluxes exactly." << std::endl;
  return {std::move(data), std::move(method)};
}

Cycle::Cycle(const SimulationPlan &plan, Mesh cells, std::ostream &log, RunReport &report)
    : plan(plan), mesh(std::move(cells)), log(log)
{
  MPI_Comm communicator = mesh.communicator();
  const Parameters &parameters = plan.parameters;
  const MeshBuilder &builder = plan.mesh_builder;
  Stopwatch watch(communicator);
  report.cells = mesh.ids().size();
  boxes = partition_mesh(plan, mesh);
  report.subdomains = parallel::sum<std::uint64_t>(communicator, mesh.patches().size());
  report.subdomain_width =
      std::pow(static_cast<double>(report.cells) / static_cast<double>(report.subdomains) /
                   builder.cells_per_cube(),
               1.0 / parameters.dimension);
  log << "Mesh: " << counted(report.cells, "cell") << " in "
      << counted(report.subdomains, "subdomain") << " ("
      << describe(boxes, parameters.dimension)[0].second << ")" << std::endl;
  report.seconds.setup += watch.lap();

  Discretization discretization = discretize(plan, mesh, log);
  data = std::move(discretization.data);
  method = std::move(discretization.method);
  report.seconds.assembly += watch.lap();
  bddc = choose_feasible_bddc(plan, boxes, *data);
  report.seconds.setup += watch.lap();
  system = assemble(*method, *data, bddc.hints);
  report.seconds.assembly += watch.lap();

  solver.emplace(communicator, system.subdomains, system.directory);
  report.dofs = solver->interface().full_range().size();
  report.interface_dofs = solver->interface().interface_range().size();
  log << "System: " << plan.method.name << " of degree " << plan.degree << ", "
      << counted(report.dofs, "unknown") << ", " << report.interface_dofs << " on the interface"
      << std::endl;
  if (report.dofs >= large_system)
    bddc.options.progress = [&log](const std::string &phase) { log << "  " << phase << std::endl; };
  report.seconds.setup += watch.lap();
}

void Cycle::set_up_solver(unsigned threads, Stopwatch &watch, RunReport &report)
{
  const SolverSettings &settings = plan.parameters.solver;
  std::string name = "BDDC";
  switch (settings.preconditioner)
  {
  case Preconditioner::bddc:
    if (settings.bddc.rotated_q1_coarse_basis)
      prescribe_rotated_q1_basis(*data, system);
    if (bddc.on_cell_means)
      solver->use_cell_means(method->keys_per_cell(), bddc.options);
    else
      solver->use_bddc(bddc.options, system.start.residual);
    break;
  case Preconditioner::bddc_split:
  {
    name = "BDDC on the continuous part";
    Splitting splitting = split_space(*method, *data, system, plan.mesh_builder.domain(),
                                      boxes.grid, settings.bddc.scaling_exponent);
    solver->use_split(std::move(splitting.continuous), std::move(splitting.jumps), bddc.options);
    break;
  }
  case Preconditioner::amg:
  {
    // A code built around AMG would have assembled the global matrix in the first place.
    name = "Trilinos ML";
    report.seconds.setup += watch.lap();
    const TrilinosMatrix matrix(AssembledMatrix(solver->interface(), system.subdomains));
    report.seconds.assembly += watch.lap();
    solver->use_amg(matrix, unknown_counts(plan).per_interface_facet > 1, method->keys_per_cell());
    break;
  }
  case Preconditioner::direct:
    name = "CHOLMOD";
    set_blas_threads(threads);
    solver->use_direct();
    set_blas_threads(1);
    break;
  case Preconditioner::none:
    name = "none";
    solver->use_none();
  }

  log << "Preconditioner: " << name << '\n';
  report.coarse_dofs = solver->coarse_sizes();
  Choices choices = bddc.description;
  if (!report.coarse_dofs.empty())
    choices.emplace_back("levels", std::to_string(report.coarse_dofs.size() + 1));
  choices.emplace_back("threads", std::to_string(threads));
  for (const auto &[key, value] : choices)
    log << "  " << key << std::string(24 - key.size(), ' ') << value << '\n';
  for (std::size_t level = 0; level < report.coarse_dofs.size(); ++level)
    log << (level == 0 ? "  coarse unknowns         " : ", ") << report.coarse_dofs[level]
        << (level + 1 == report.coarse_dofs.size() ? "\n" : "");
  log.flush();
  report.choices = describe(boxes, plan.parameters.dimension);
  report.choices.insert(report.choices.end(), choices.begin(), choices.end());
}

void Cycle::blame_penalty(const SharedFailure &failure) const
{
  if (const std::optional<double> &penalty = plan.parameters.discretization.penalty)
    throw SharedFailure(SharedFailure::Cause::input,
                        "Discretization/Penalty: " + formatted("%g", *penalty) +
                            " is too small for " + plan.method.name + " of degree " +
                            std::to_string(plan.degree) + " to be stable on this mesh. " +
                            failure.what() + " Raise the penalty, or set it to auto.");
}

SolveResult Cycle::iterate() const
{
  auto last_line = std::chrono::steady_clock::now();
  const auto progress = [&](unsigned iteration, double residual)
  {
    const auto now = std::chrono::steady_clock::now();
    if (now - last_line < std::chrono::seconds(1))
      return;
    last_line = now;
    log << "  iteration " << iteration << ": residual " << formatted("%.2e", residual) << std::endl;
  };
  return tessera::solve(system, *solver, plan.parameters.solver, progress);
}

SolveResult Cycle::solve(unsigned threads, RunReport &report)
{
  Stopwatch watch(mesh.communicator());
  std::optional<SolveResult> outcome;
  for (bool is_retry = false; !outcome; is_retry = true)
    try
    {
      set_up_solver(threads, watch, report);
      report.seconds.setup += watch.lap();
      outcome = iterate();
    }
    catch (const SharedFailure &failure)
    {
      if (failure.cause != SharedFailure::Cause::indefinite || is_retry)
        throw;
      blame_penalty(failure);
      log << "Note: rounding has made the matrix indefinite. The solver starts again on one with "
             "a slightly larger diagonal."
          << std::endl;
      system.stiffen();
    }
  report.seconds.solve = watch.lap();

  const SolveResult &result = *outcome;
  report.converged = result.converged;
  report.residual_history = result.residuals;
  report.iterations = static_cast<unsigned>(result.residuals.size() - 1);
  report.relative_residual = result.relative_residual;
  report.flux_digits = result.flux_digits;
  report.accuracy_limit = result.limit;
  if (result.is_residual_rounded)
    log << "Note: PCG met the tolerance. The recomputed residual is larger, but at the level of "
           "rounding, as the matrix entries are far larger than the load."
        << std::endl;
  if (result.flux_digits < wanted_digits)
    log << "Warning: the fluxes are certain to only " << counted(result.flux_digits, "digit")
        << ". " << result.limit << std::endl;
  report.spectrum = to_spectrum(plan.parameters.solver.converged_spectrum ? solver->spectrum()
                                                                          : result.eigenvalues);
  report.interface_spectrum = to_spectrum(solver->split_interface_spectrum());
  return std::move(*outcome);
}
} // namespace tessera
