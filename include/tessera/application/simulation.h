#pragma once

#include "tessera/application/parameters/parameters.h"
#include "tessera/application/solver/preconditioners.h"
#include "tessera/output/picture.h"
#include "tessera/output/run_report.h"
#include "tessera/solver/solve.h"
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
/// Where a simulation sends its results. All ranks call each function together.
struct ResultSink
{
  /// Called once for each solve if `Format = vtu`, before `report`.
  std::function<void(const Picture &)> picture;
  /// Called if `Export system` is set, once for each file. Each rank passes its part of the text;
  /// the file is the parts in rank order.
  std::function<void(const std::string &file_name, const std::string &part)> text_file;
  /// Called once for each solve, converged or not.
  std::function<void(const RunReport &)> report;
};

/// Solves one case on each of its meshes. All functions are collective. Failures that every rank
/// knows of are thrown as parallel::SharedFailure.
class Simulation
{
public:
  /// Reads and checks the input. Sizes, choices, notes and progress go to @p log, which discards
  /// them on all ranks but one.
  Simulation(Parameters given, MPI_Comm communicator, std::ostream &log);
  ~Simulation();

  /// Runs the experiments of an upscaling as one solve, or else the adaptive cycles, and stops
  /// after a solve that does not converge.
  void run(const ResultSink &sink);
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
  void create_mesh(unsigned cycle);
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
  /// Forgets the system and what was made from it.
  void clear_system();
  void upscale(const ResultSink &sink);
  /// Gives the state the load and the result of the experiment that the problem has been given.
  void run_experiment();
  void output_results(const ResultSink &sink);
  void output_solution(const ResultSink &sink);

  SolverContext context() const
  {
    return {*model, parameters.solver, parameters.output.interface_entry(), too_slow};
  }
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
  RunReport report;
  /// The spaces that have been given up, for all later solves too.
  std::vector<strategy::Space> too_slow;
  Counts steps;
  /// The lines of log_once().
  std::set<std::string> remarks;
};
} // namespace tessera
