// The part of Simulation that takes the steps of a run in time.

#include "tessera/application/quantities.h"
#include "tessera/application/simulation.h"
#include "tessera/discretization/floating_regions.h"
#include "tessera/support/parallel/failure.h"
#include "tessera/support/parallel/threads.h"
#include "tessera/support/text.h"

#include <chrono>
#include <utility>

namespace tessera
{
namespace
{
/// A preconditioner serves steps whose storage factor is within this ratio of its own.
constexpr double widest_reuse = 4;
/// Factors within this ratio differ only by the rounding of the times.
constexpr double same_factor = 1 + 1e-9;

/// The data of a step are taken just before its end. So "if(t < 1, ...)" and "if(t <= 1, ...)" both
/// hold in the step that ends at 1, whatever the rounding of that time.
constexpr double just_before = 1 - 1e-14;

double mismatch(double a, double b)
{
  return std::max(a / b, b / a);
}

StepReport row_of(const RunReport &report)
{
  StepReport row{report.time, report.iterations, {}};
  for (const auto &[name, value] : report.probes)
    row.readings.push_back(value);
  for (const WellReport &well : report.wells)
    row.readings.insert(row.readings.end(), {well.rate, well.head});
  return row;
}
} // namespace

void Simulation::march(const ResultSink &sink)
{
  Problem &problem = model->problem;
  const TimeSettings &settings = parameters.problem.time;
  const auto history = std::make_shared<std::vector<StepReport>>();
  report.history = history;
  TimeSteps schedule(settings, find_jumps(problem, model->mesh_builder.domain(), settings.end));
  if (!problem.initial_value && !find_rest())
    return;
  discretize();
  assemble_system();
  start_stepper();

  // A step of next to no length gives the unknowns that go with the initial value.
  if (schedule.is_report_time() && shows_solution(sink))
  {
    solve_step(schedule, {1e-6 * schedule.step().length, 1}, 0);
    output_solution(sink);
  }
  auto last_line = std::chrono::steady_clock::now();
  while (!schedule.is_finished())
  {
    solve_step(schedule, schedule.step(), just_before * schedule.next_time());
    if (!state->result.converged)
      break;
    // Errors of the solver below ten times its tolerance must not shorten the steps.
    const double noise = 10 * step_rule(schedule).tolerance / schedule.allowed_error();
    if (!schedule.advance(settings.steps ? std::nullopt
                                         : state->stepper->relative_error(schedule.order(), noise)))
      continue;
    state->stepper->accept(state->result);
    charge(report.seconds.solve);

    report.time = schedule.time();
    report_results(*state->discretization, state->system, state->load, state->result, report);
    history->push_back(row_of(report));
    if (schedule.is_report_time() && !schedule.is_finished() && shows_solution(sink))
      output_solution(sink);
    if (sink.step)
      sink.step(report);
    if (const auto now = std::chrono::steady_clock::now();
        schedule.is_report_time() || now - last_line >= std::chrono::seconds(1))
    {
      last_line = now;
      log << "  step " << history->size() << ": t = " << to_text(report.time, 6) << " of "
          << to_text(settings.end, 6) << ", " << counted(report.iterations, "iteration")
          << std::endl;
    }
    charge(report.seconds.output);
  }
  if (schedule.has_missed_tolerance())
    log << "Warning: the solution changed too fast for the shortest step, so Time/Tolerance was "
           "not met throughout. An earlier time in Time/Report at allows shorter steps."
        << std::endl;
  if (schedule.is_finished())
    output_results(sink);
  else
    static_cast<Convergence &>(report) = state->result;
}

bool Simulation::find_rest()
{
  log << "Initial value: the steady solution with the wells shut" << std::endl;
  model->problem.is_at_rest = true;
  discretize();
  assemble_system();
  solve(parameters.solver);
  static_cast<Convergence &>(report) = state->result;
  const Discretization &discretization = *state->discretization;
  const Unknowns &unknowns = state->result.solution;
  initial = values_in_cells(
      *discretization.method, discretization.data, state->system,
      with_values(state->system, state->load, unknowns),
      shifts_of(*discretization.method, discretization.data, state->system, state->load, unknowns));
  clear_system();
  model->problem.is_at_rest = false;
  return report.converged;
}

void Simulation::start_stepper()
{
  const Method &method = *state->discretization->method;
  const ProblemOnMesh &data = state->discretization->data;
  const std::optional<Field> &given = model->problem.initial_value;
  if (!initial && given && given->is_constant())
  {
    state->stepper.emplace(state->system, *state->interface, (*given)({}), std::vector<double>());
    return;
  }
  const auto evaluate = [&](unsigned cell)
  {
    thread_local ShapeValues values;
    method.cell_values(cell, values);
    for (const Point<3> &point : values.points)
      initial.value()[cell].push_back(data.value(given.value(), cell, point));
  };
  if (!initial)
    parallel::collectively(
        communicator,
        [&] { parallel::for_each_item(initial.emplace(data.mesh.n_owned()).size(), evaluate); });

  double level = INFINITY;
  for (const std::vector<double> &values : *initial)
    level = std::min(level, *std::min_element(values.begin(), values.end()));
  level = parallel::minimum(communicator, level);
  const auto above_level = [&](unsigned cell)
  {
    std::vector<double> values = initial.value()[cell];
    for (double &value : values)
      value -= level;
    return values;
  };
  state->stepper.emplace(state->system, *state->interface, level,
                         assemble_stored_mass(method, data, state->system, above_level));
  charge(report.seconds.assembly);
}

StoppingRule Simulation::step_rule(const TimeSteps &schedule) const
{
  StoppingRule rule = parameters.solver;
  if (!parameters.problem.time.steps)
    rule.tolerance = std::min(rule.tolerance, schedule.allowed_error() / 1000);
  return rule;
}

void Simulation::solve_step(const TimeSteps &schedule, const TimeStepper::Step &step, double time)
{
  Problem &problem = model->problem;
  if (std::exchange(*problem.time, time) != time && !problem.changing_data().empty())
  {
    Discretization &discretization = *state->discretization;
    balance_loads(*discretization.method, discretization.data);
    state->load = assemble_load(*discretization.method, discretization.data, state->system);
    ++steps.loads;
    charge(report.seconds.assembly);
  }
  while (!attempt_step(schedule, step))
  {
    const Discretization &discretization = *state->discretization;
    if (const Unknowns *reached = state->stepper->state())
      initial =
          values_in_cells(*discretization.method, discretization.data, state->system, *reached, {});
    change_space();
    start_stepper();
  }
  charge(report.seconds.solve);
}

bool Simulation::attempt_step(const TimeSteps &schedule, const TimeStepper::Step &step)
{
  System &system = state->system;
  const double factor = state->stepper->factor(step);
  const auto set_up_for = [&](double next_factor)
  {
    state->reused.reset();
    state->preconditioner.reset();
    system.add_storage(next_factor);
  };
  const auto is_exact = [&] { return mismatch(factor, system.storage_factor) <= same_factor; };
  const auto work = [&](const auto &progress)
  {
    if (!is_exact() && !state->reused)
      state->reused.emplace(system, *state->interface, *state->preconditioner);
    if (state->reused)
      state->reused->factor = factor;
    state->result = state->stepper->attempt(
        step, state->load, !model->problem.changing_data().empty(),
        is_exact() ? *state->preconditioner : *state->reused, step_rule(schedule), progress);
  };

  const double reuse = preconditioner_info.serves_other_steps ? widest_reuse : same_factor;
  if (!state->preconditioner || mismatch(factor, system.storage_factor) > reuse)
  {
    const double to_come = schedule.factor_to_come(factor);
    set_up_for(mismatch(factor, to_come) <= reuse ? to_come : factor);
  }
  // A preconditioner for another length gets a second chance with the right one.
  if (!is_exact())
  {
    if (with_preconditioner(work) && state->result.is_solved())
      return true;
    set_up_for(factor);
  }
  return with_preconditioner(work) && (state->choice.patience == 0 || state->result.is_solved());
}
} // namespace tessera
