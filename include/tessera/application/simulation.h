#pragma once

#include "tessera/application/parameters/parameters.h"
#include "tessera/application/solver/preconditioners.h"
#include "tessera/output/picture.h"
#include "tessera/output/run_report.h"
#include "tessera/solver/solve.h"
#include "tessera/support/thread_limit.h"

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
  };
  const State &last_cycle() const { return *state; }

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
  /// Replaces the load by that of the problem as it is now, and keeps all else.
  void assemble_next_load();
  void setup_preconditioner(bool is_reused);
  /// Sets up the preconditioner too, unless the state has one. While that converges slowly, it
  /// assembles again for the next that the strategy offers.
  void solve(const SolverSettings &settings, bool is_reused = false);
  /// The same with the preconditioner that has been chosen. Returns false if it gave that up.
  bool run_solver(const StoppingRule &rule, bool is_reused);
  /// Forgets the system and what was made from it.
  void clear_system();
  void upscale(const ResultSink &sink);
  /// Solves the experiment that the problem has been given. Where only the boundary values differ
  /// from the one before, it keeps the matrix and the preconditioner.
  void run_experiment(Upscaling conditions, bool is_first);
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
