#pragma once

#include "tessera/output/run_report.h"
#include "tessera/solver/bddc/choices.h"
#include "tessera/solver/memory.h"
#include "tessera/solver/solve.h"
#include "tessera/support/parallel/failure.h"

#include <ostream>

namespace tessera
{
/// Collective. The first mesh of a simulation.
Mesh build_first_mesh(SimulationPlan &plan, MPI_Comm communicator);

/// Collective. Divides a mesh into the subdomains that the plan asks for.
PartitionPlan partition_mesh(const SimulationPlan &plan, Mesh &mesh);

/// The `Solver/BDDC` subsection for a mesh, with `auto` resolved. Collective. Throws
/// parallel::SharedFailure if the space that it chooses does not fit in memory.
BddcChoice choose_feasible_bddc(const SimulationPlan &plan, const PartitionPlan &partition,
                                const CellData &data);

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
  /// Partitions and assembles. Each function fills in its own part of @p report.
  Cycle(const SimulationPlan &plan, Mesh cells, std::ostream &log, RunReport &report);

  /// Sets the solver up and solves.
  SolveResult solve(unsigned threads, RunReport &report);

  const SimulationPlan &plan;
  Mesh mesh;
  PartitionPlan boxes;
  std::unique_ptr<CellData> data;
  std::unique_ptr<Method> method;
  System system;
  std::optional<LinearSolver> solver;

private:
  void set_up_solver(unsigned threads, Stopwatch &watch, RunReport &report);
  SolveResult iterate() const;
  /// Throws if the user chose a penalty, which is then the likely cause of @p failure.
  void blame_penalty(const parallel::SharedFailure &failure) const;

  BddcChoice bddc;
  std::ostream &log;
};
} // namespace tessera
