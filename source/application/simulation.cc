#include "tessera/application/simulation.h"

#include "tessera/application/folder/export.h"
#include "tessera/application/model/subdomains.h"
#include "tessera/application/model/traits.h"
#include "tessera/application/quantities.h"
#include "tessera/application/solver/memory.h"
#include "tessera/application/solver/reports.h"
#include "tessera/discretization/assembly.h"
#include "tessera/discretization/errors.h"
#include "tessera/mesh/marking.h"
#include "tessera/output/face_table.h"
#include "tessera/output/matrix_market.h"
#include "tessera/output/painter.h"
#include "tessera/output/terminal.h"
#include "tessera/support/errors.h"
#include "tessera/support/parallel/failure.h"
#include "tessera/support/text.h"

#include <deal.II/base/timer.h>

namespace tessera
{
Simulation::Simulation(Parameters given, MPI_Comm communicator, std::ostream &log)
    : parameters(std::move(given)), communicator(communicator), log(log),
      threads(communicator, parameters.solver.threads),
      timer(std::make_unique<dealii::Timer>(communicator, true)),
      preconditioner_info(find_preconditioner(parameters.solver.preconditioner))
{
  // A model that cannot be periodic is refused before anything is solved.
  const ProblemSettings &problem = parameters.problem;
  const bool is_periodic = problem.asks_for(Upscaling::periodic);
  read_model(is_periodic);
  if (is_periodic && (problem.asks_for(Upscaling::fixed) || problem.asks_for(Upscaling::linear)))
    read_model(false);
}

Simulation::~Simulation() = default;

void Simulation::read_model(bool periodic)
{
  state.reset();
  parallel::collectively(
      communicator,
      [&]
      {
        require(parameters.folder.empty(),
                "Folder works only in the program's own runs and in tessera solve.");
        model.emplace(parameters, preconditioner_info.needs, periodic);
        parameters.output.check(preconditioner_info.iterates_on_interface);
        check_solver(context());
        if (const char *entry = parameters.output.export_entry())
          require(!model->problem.time,
                  entry + std::string(" works only on a steady problem, and Time/End is above 0."));
      });
  require_feasible_size(context(), model->mesh_builder.base_cells(), communicator,
                        preconditioner_info.memory, model->problem.coefficient->active_share);
  for (const std::string &line : model->remarks())
    log_once(line);
}

void Simulation::log_once(const std::string &line)
{
  if (remarks.insert(line).second)
    log << line << std::endl;
}

void Simulation::run(const ResultSink &sink, Mesh *spare)
{
  const unsigned n_adaptations = parameters.mesh.adaptive_cycles;
  for (unsigned cycle = 0; cycle <= n_adaptations && (cycle == 0 || report.converged); ++cycle)
  {
    if (n_adaptations > 0)
      log << "Cycle " << cycle << " of " << n_adaptations << std::endl;
    const std::uint64_t messages_before = parallel::messages_sent();
    report = {};
    report.cycle = cycle;
    create_mesh(cycle, spare != nullptr ? std::exchange(*spare, {}) : Mesh());
    if (model->problem.time)
      march(sink);
    else if (parameters.problem.coarse_blocks)
      coarsen(sink);
    else if (parameters.problem.upscaling.empty())
    {
      discretize();
      assemble_system();
      solve(parameters.solver);
      output_results(sink);
    }
    else
      upscale(sink);
    log << accuracy_remarks(report) << std::flush;

    report_memory(communicator, report);
    report.largest_rank_messages =
        parallel::maximum(communicator, parallel::messages_sent() - messages_before);
    sink.report(report);
  }
  if (spare != nullptr && !state->mesh.recipe.empty())
  {
    *spare = std::move(state->mesh);
    state.reset();
  }
}

void Simulation::check()
{
  create_mesh(0);
  discretize();
}

void Simulation::charge(double &phase)
{
  timer->stop();
  phase += timer->last_wall_time();
  report.seconds.total += timer->last_wall_time();
  timer->start();
}

void Simulation::create_mesh(unsigned cycle, Mesh spare)
{
  state = std::make_unique<State>();
  const auto check_size = [this](double n_cells)
  { require_feasible_size(context(), n_cells, communicator, preconditioner_info.memory); };
  state->mesh = cycle == 0
                    ? build_first_mesh(*model, communicator, check_size, std::move(spare))
                    : model->mesh_builder.adapt(mark_cells(communicator, indicators,
                                                           parameters.mesh.refine_fraction,
                                                           parameters.mesh.coarsen_fraction));
  charge(report.seconds.mesh);
  decompose();
}

void Simulation::decompose()
{
  const Mesh &mesh = state->mesh;
  const auto merges = preconditioner_info.merges_subdomains;
  const PartitionPlan &plan = state->partition = plan_partition(
      *model, mesh,
      merges != nullptr && merges(context(), static_cast<double>(mesh.positions.size())));
  const Domain &domain = model->mesh_builder.domain();
  const std::optional<GivenPartition> &given = model->mesh_builder.given_partition();
  const Decomposition &decomposition = state->decomposition.emplace(
      mesh, given ? given->subdomains(mesh, domain) : partition(mesh, domain, plan), plan.count());
  report.cells = mesh.positions.size();
  report.subdomains = parallel::sum<std::uint64_t>(communicator, decomposition.subdomains().size());
  report.subdomain_width =
      std::pow(static_cast<double>(report.cells) / static_cast<double>(report.subdomains) /
                   model->mesh_builder.cells_per_cube(),
               1.0 / parameters.dimension);
  report.choices = {{"partition", describe(plan, parameters.dimension)}};
  log << "Mesh: " << counted(report.cells, "cell") << " in "
      << counted(report.subdomains, "subdomain") << " (" << report.choices[0].second << ")"
      << std::endl;
  if (!plan.kind_reason.empty())
    log << choice_lines({{"partition", name_of(plan.kind), plan.kind_reason}});
  if (!plan.count_reason.empty())
    log << choice_lines({{"subdomains", std::to_string(report.subdomains), plan.count_reason}});
  charge(report.seconds.setup);
}

void Simulation::discretize()
{
  state->discretization.emplace(*model, *state->decomposition, state->partition, log);
  charge(report.seconds.assembly);
  state->choice = preconditioner_info.choose(context(), *state->discretization);
  charge(report.seconds.setup);
}

void Simulation::assemble_system()
{
  const Discretization &discretization = *state->discretization;
  std::tie(state->system, state->load) =
      assemble(*discretization.method, discretization.data, state->choice.hints);
  ++steps.matrices;
  ++steps.loads;
  assemble_later_loads();
  if (const std::uint64_t n = discretization.data.n_cells_with_jumps(); n > 0)
    log_once("Note: the coefficient jumps inside " + counted(n, "cell") +
             ". Beyond the jump, such a cell takes the value at its centre.");
  charge(report.seconds.assembly);

  state->interface.emplace(state->system);
  report.dofs = state->interface->full_range().size();
  report.interface_dofs = state->interface->interface_range().size();
  log << "System: " << model->method.name << " of degree " << model->degree << ", "
      << counted(report.dofs, "unknown") << ", " << report.interface_dofs << " on the interface"
      << std::endl;
  charge(report.seconds.setup);
}

void Simulation::clear_system()
{
  state->stepper.reset();
  state->reused.reset();
  state->preconditioner.reset();
  state->result = {};
  state->system = {};
  state->load = {};
  state->later.clear();
}

void Simulation::output_results(const ResultSink &sink)
{
  // The few iterations of a late time step say nothing of the eigenvalues.
  report_spectra(parameters.solver, *state->preconditioner,
                 report.history ? std::nullopt : state->result.eigenvalues, threads.count(),
                 report);
  // The spectra belong to no phase.
  double spectra = 0;
  charge(spectra);

  const bool is_adaptive = parameters.mesh.adaptive_cycles > 0;
  const Discretization &discretization = *state->discretization;
  report_results(discretization, state->system, state->load, state->result, report);
  report_zones(discretization, state->system, state->load, state->result, report);
  log << remarks_on_wells(model->problem, report) << std::flush;
  if (model->method.is_conservative)
  {
    const unsigned n_pressures =
        model->problem.has_cell_terms()
            ? dealii::Utilities::pow(model->degree + 1, parameters.dimension)
            : 0;
    std::vector<double> residual = state->result.balance.residual;
    state->interface->sum_copies(residual.data());
    report.mass_imbalance = largest_mass_defect(state->system, residual, n_pressures) /
                            (state->result.rhs_norm > 0 ? state->result.rhs_norm : 1);
  }
  if (model->problem.exact_solution || is_adaptive || shows_solution(sink))
    output_solution(sink);
  output_tables(sink);
  charge(report.seconds.output);
}

void Simulation::output_tables(const ResultSink &sink) const
{
  const std::string suffix =
      parameters.mesh.adaptive_cycles > 0 ? "-" + std::to_string(report.cycle) : "";
  if (parameters.output.export_system)
  {
    sink.text_file("matrix" + suffix + ".mtx", matrix_file(state->system, *state->interface));
    sink.text_file("rhs" + suffix + ".mtx",
                   rhs_file(state->system, state->load, *state->interface));
  }
  if (parameters.output.export_subdomains)
    sink.folder(export_folder(state->system, state->load, *state->interface, state->result.solution,
                              {traits_of(*state->discretization), parameters.solver.bddc}));
  if (const std::optional<std::string> table =
          face_table(*state->preconditioner, state->partition.grid))
    sink.text_file("faces" + suffix + ".csv", *table);
}

void Simulation::output_solution(const ResultSink &sink)
{
  const Discretization &discretization = *state->discretization;
  const Solution solution(*discretization.method, discretization.data, state->system, &state->load,
                          state->result.solution);
  if (model->problem.exact_solution)
  {
    const auto [l2, h1] = error_norms(solution, *model->problem.exact_solution);
    report.l2_error = l2;
    report.h1_error = h1;
  }
  if (parameters.mesh.adaptive_cycles > 0)
  {
    indicators = squared_error_indicators(solution, model->method.penalizes_jumps());
    report.error_estimate = root_of_sum(communicator, indicators);
  }
  const std::optional<double> time = report.history ? std::optional(report.time) : std::nullopt;
  if (sink.solution)
    sink.solution(solution, time);
  if (!parameters.output.write_vtu)
    return;
  Picture picture = make_picture(solution,
                                 {state->partition.grid, state->system, *state->interface,
                                  state->preconditioner->on_interface(),
                                  report.error_estimate ? &indicators : nullptr},
                                 parameters.output);
  picture.time = time;
  sink.picture(picture);
}
} // namespace tessera
