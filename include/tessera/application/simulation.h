#pragma once

#include "tessera/application/parameters/parameters.h"
#include "tessera/application/result_sink.h"
#include "tessera/application/solver/preconditioners.h"
#include "tessera/application/time_steps.h"
#include "tessera/discretization/assembly.h"
#include "tessera/solver/solve.h"
#include "tessera/solver/time/reused.h"
#include "tessera/support/thread_limit.h"

#include <deque>
#include <ostream>
#include <set>

namespace dealii
{
class Timer;
}

namespace tessera
{
/// Solves one case on each of its meshes. All functions are collective. Failures that every rank
/// knows of are thrown as parallel::SharedFailure.
class Simulation
{
public:
  /// Reads and checks the input. Sizes, choices, notes and progress go to @p log, which discards
  /// them on all ranks but one.
  Simulation(Parameters given, MPI_Comm communicator, std::ostream &log);
  ~Simulation();

  /// Runs the experiments of an upscaling or the time steps as one solve, or else the adaptive
  /// cycles, and stops after a solve that does not converge. If there is a @p spare mesh, it is
  /// taken where it would be built again, and at the end it receives the last mesh, unless no other
  /// simulation could take that. last_cycle() is then gone.
  void run(const ResultSink &sink, Mesh *spare = nullptr);
  /// In place of run(): validates all that it would on the first mesh, and solves nothing.
  void check();

  /// What a cycle makes, in that order.
  struct State
  {
    Mesh mesh;
    PartitionPlan partition;
    std::optional<Decomposition> decomposition;
    std::optional<Discretization> discretization;
    PreconditionerChoice choice;
    System system;
    Load load;
    std::optional<substructuring::Interface> interface;
    std::unique_ptr<Preconditioner> preconditioner;
    SolveResult result;
    /// Those of the later experiments that have the same matrix. They are solved with the first.
    std::deque<std::pair<Load, SolveResult>> later;
    /// In a run in time.
    std::optional<TimeStepper> stepper;
    std::optional<ReusedPreconditioner> reused;
  };
  const State &last_cycle() const { return *state; }
  /// As far as the last cycle has come.
  const RunReport &last_report() const { return report; }

  /// How often each of the costly steps has been taken.
  struct Counts
  {
    unsigned matrices = 0, loads = 0, set_ups = 0;
  };
  const Counts &counts() const { return steps; }

private:
  void read_model(bool periodic);
  /// An upscaling repeats its steps, and would repeat their notes.
  void log_once(const std::string &line);
  void create_mesh(unsigned cycle, Mesh spare = {});
  void decompose();
  void discretize();
  void assemble_system();
  /// Adds the loads along the other axes, if only their boundary values differ.
  void assemble_later_loads();
  void setup_preconditioner();
  /// Sets up the preconditioner, and solves for all loads. While that converges slowly, it
  /// assembles again for the next that the strategy offers.
  void solve(const SolverSettings &settings);
  /// The same with the preconditioner that has been chosen. Returns false if it gave that up.
  bool run_solver(const StoppingRule &rule);
  /// Calls @p work with a function for PCG's progress, once there is a preconditioner. Returns
  /// false if that has been given up.
  bool with_preconditioner(
      const std::function<void(const std::function<void(unsigned, double)> &)> &work);
  /// Assembles again, for the next space that the strategy offers.
  void change_space();
  /// Forgets the system and what was made from it.
  void clear_system();
  void upscale(const ResultSink &sink);
  /// Gives the state the load and the result of the experiment that the problem has been given.
  void run_experiment();
  /// Sends the model of `tessera upscale -coarse` to the sink as a text file.
  void coarsen(const ResultSink &sink);

  void march(const ResultSink &sink);
  /// Gives `initial` the steady solution with the wells shut. Returns whether that converged.
  bool find_rest();
  /// Makes the stepper, which starts from `initial`, or from Problem/Initial value if that is
  /// empty.
  void start_stepper();
  /// Automatic steps need solves that are well within the error that they may make.
  StoppingRule step_rule(const TimeSteps &schedule) const;
  /// Gives the state the load of the step's end, which is at @p time, and its result.
  void solve_step(const TimeSteps &schedule, const TimeStepper::Step &step, double time);
  /// The same with the preconditioner that has been chosen. Returns false if it gave that up.
  bool attempt_step(const TimeSteps &schedule, const TimeStepper::Step &step);

  bool shows_solution(const ResultSink &sink) const
  {
    return parameters.output.write_vtu || sink.solution;
  }
  void output_results(const ResultSink &sink);
  void output_tables(const ResultSink &sink) const;
  void output_solution(const ResultSink &sink);

  SolverContext context() const { return {*model, parameters.solver, parameters.output, too_slow}; }
  /// Adds the time since the last call to one of the report's phases.
  void charge(double &phase);

  const Parameters parameters;
  MPI_Comm communicator;
  std::ostream &log;
  const ThreadLimit threads;
  std::unique_ptr<dealii::Timer> timer;
  const PreconditionerInfo &preconditioner_info;
  std::optional<Model> model;
  std::unique_ptr<State> state;
  /// The squared error indicators of the owned cells.
  std::vector<double> indicators;
  /// For each owned cell, the values that the stepper starts from; see CellFunction.
  std::optional<std::vector<std::vector<double>>> initial;
  RunReport report;
  /// The spaces that have been given up, for all later solves too.
  std::vector<strategy::Space> too_slow;
  Counts steps;
  /// The lines of log_once().
  std::set<std::string> remarks;
};
} // namespace tessera
