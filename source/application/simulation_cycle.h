#pragma once

#include "application/simulation_choices.h"
#include "application/simulation_resources.h"
#include "output/run_report.h"
#include "solver/linear_solver.h"

#include <ostream>

namespace tessera
{
/// Collective. The first mesh of a simulation.
Mesh build_first_mesh(SimulationPlan &plan, MPI_Comm communicator);

/// Collective. Divides a mesh into the subdomains that the plan asks for.
PartitionPlan partition_mesh(const SimulationPlan &plan, Mesh &mesh);

struct Discretization
{
  std::unique_ptr<CellData> data;
  std::unique_ptr<Method> method;
};

/// Collective. Puts the problem's data and the method on a partitioned mesh.
Discretization discretize(const SimulationPlan &plan, const Mesh &mesh, std::ostream &log);

/// The discrete problem on one mesh, and its solver. All functions are collective, and throw
/// parallel::SharedFailure.
class Cycle
{
public:
  /// Partitions, assembles and sets the solver up. Fills in the sizes, the choices and the seconds
  /// of those phases in @p report.
  Cycle(const SimulationPlan &plan, Mesh cells, unsigned threads, std::ostream &log,
        RunReport &report);

  /// Fills in what @p report says of the solver.
  LinearSolver::Result solve(RunReport &report) const;

  const SimulationPlan &plan;
  Mesh mesh;
  PartitionPlan boxes;
  std::unique_ptr<CellData> data;
  std::unique_ptr<Method> method;
  System system;
  std::optional<LinearSolver> solver;

private:
  void set_up_solver(const BddcChoice &bddc, unsigned threads, Stopwatch &watch, RunReport &report);
  /// Runs @p work, and blames the penalty if a matrix is indefinite and the user chose one.
  void with_stability_check(const std::function<void()> &work) const;

  std::ostream &log;
};
} // namespace tessera
