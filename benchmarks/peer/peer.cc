// Solves a converted system by PETSc's conjugate gradients, and prints the cost as a line of JSON.

#include "subdomains.h"

#include <petscksp.h>

#include <algorithm>
#include <cstdio>
#include <ctime>
#include <fstream>
#include <string>

namespace
{
constexpr const char *help =
    "Usage: peer -system FILE [PETSc's options, such as -pc_type hypre]\n"
    "  -folder FOLDER    in place of -system: exported subdomains, one for each rank\n"
    "  -condition        afterwards estimates the condition number from a random load\n"
    "  -storage TYPE     converts the matrix before the clock starts: hypre, sbaij, is, ...\n"
    "  -constant_mode    offers the vector of ones as the near null space\n"
    "  -loads N          solves N random loads in place of the system's own\n"
    "  -steps N          takes N steps A u' = b + D u from u = 0; the file has the diagonal D "
    "last\n";

/// How often the iteration is resumed if the true residual is above the updated one.
constexpr int max_restarts = 2;

struct System
{
  Mat matrix = nullptr;
  Vec rhs = nullptr;
  /// With -steps.
  Vec storage = nullptr;
  PetscInt n_steps = 0;
};

struct Cost
{
  double setup = 0, solve = 0, cpu = 0, residual = 1, condition = 0;
  PetscInt iterations = 0;
};

PetscErrorCode get_text(const char *option, std::string &text)
{
  char buffer[PETSC_MAX_PATH_LEN] = "";
  PetscCall(PetscOptionsGetString(nullptr, nullptr, option, buffer, sizeof buffer, nullptr));
  text = buffer;
  return 0;
}

PetscErrorCode load(System &system)
{
  std::string path;
  PetscCall(get_text("-folder", path));
  if (!path.empty())
    return read_folder(path, &system.matrix, &system.rhs);
  PetscCall(get_text("-system", path));
  PetscCheck(!path.empty(), PETSC_COMM_WORLD, PETSC_ERR_USER, "%s", help);
  PetscViewer file = nullptr;
  PetscCall(PetscViewerBinaryOpen(PETSC_COMM_WORLD, path.c_str(), FILE_MODE_READ, &file));
  PetscCall(MatCreate(PETSC_COMM_WORLD, &system.matrix));
  PetscCall(MatSetType(system.matrix, MATAIJ));
  PetscCall(MatLoad(system.matrix, file));
  PetscCall(MatCreateVecs(system.matrix, nullptr, &system.rhs));
  PetscCall(VecLoad(system.rhs, file));
  PetscCall(PetscOptionsGetInt(nullptr, nullptr, "-steps", &system.n_steps, nullptr));
  if (system.n_steps > 0)
  {
    PetscCall(VecDuplicate(system.rhs, &system.storage));
    PetscCall(VecLoad(system.storage, file));
  }
  return PetscViewerDestroy(&file);
}

/// Gives the matrix the form in which a user of the peer would have assembled it.
PetscErrorCode prepare(Mat *matrix)
{
  std::string storage;
  PetscCall(get_text("-storage", storage));
  PetscCall(MatSetOption(*matrix, MAT_SPD, PETSC_TRUE));
  if (storage == MATIS)
    PetscCall(split_into_subdomains(matrix));
  else if (!storage.empty())
    PetscCall(MatConvert(*matrix, storage.c_str(), MAT_INPLACE_MATRIX, matrix));
  PetscCall(MatSetOption(*matrix, MAT_SPD, PETSC_TRUE));

  PetscBool constant_mode = PETSC_FALSE;
  PetscCall(PetscOptionsGetBool(nullptr, nullptr, "-constant_mode", &constant_mode, nullptr));
  if (!constant_mode)
    return 0;
  MatNullSpace constants = nullptr;
  PetscCall(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_TRUE, 0, nullptr, &constants));
  PetscCall(MatSetNearNullSpace(*matrix, constants));
  return MatNullSpaceDestroy(&constants);
}

/// Adds the time that @p work takes on the slowest rank to @p seconds, and this rank's to @p cpu.
template <typename Work>
PetscErrorCode timed(double &seconds, double &cpu, const Work &work)
{
  MPI_Barrier(PETSC_COMM_WORLD);
  const double start = MPI_Wtime();
  const std::clock_t cpu_start = std::clock();
  PetscCall(work());
  MPI_Barrier(PETSC_COMM_WORLD);
  seconds += MPI_Wtime() - start;
  cpu += static_cast<double>(std::clock() - cpu_start) / CLOCKS_PER_SEC;
  return 0;
}

PetscErrorCode true_residual(const System &system, Vec solution, double &relative)
{
  Vec residual = nullptr;
  double norm = 0, rhs_norm = 0;
  PetscCall(VecDuplicate(solution, &residual));
  PetscCall(MatMult(system.matrix, solution, residual));
  PetscCall(VecAXPY(residual, -1, system.rhs));
  PetscCall(VecNorm(residual, NORM_2, &norm));
  PetscCall(VecNorm(system.rhs, NORM_2, &rhs_norm));
  relative = norm / rhs_norm;
  return VecDestroy(&residual);
}

PetscErrorCode solve_own_load(const System &system, KSP solver, Cost &cost)
{
  Vec solution = nullptr;
  double tolerance = 0;
  PetscCall(VecDuplicate(system.rhs, &solution));
  PetscCall(KSPGetTolerances(solver, &tolerance, nullptr, nullptr, nullptr));
  for (int restarts = 0; restarts <= max_restarts && cost.residual > tolerance; ++restarts)
  {
    PetscCall(timed(cost.solve, cost.cpu, [&] { return KSPSolve(solver, system.rhs, solution); }));
    PetscInt iterations = 0;
    KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
    PetscCall(KSPGetIterationNumber(solver, &iterations));
    PetscCall(KSPGetConvergedReason(solver, &reason));
    cost.iterations += iterations;
    PetscCall(true_residual(system, solution, cost.residual));
    if (reason < 0)
      break;
    PetscCall(KSPSetInitialGuessNonzero(solver, PETSC_TRUE));
  }
  return VecDestroy(&solution);
}

/// A factorization takes all loads in one pass, and conjugate gradients take one after the other.
/// The residual is that of the last.
PetscErrorCode solve_random_loads(const System &system, KSP solver, PetscInt n_loads, Cost &cost)
{
  PetscInt rows = 0;
  PetscCall(VecGetLocalSize(system.rhs, &rows));
  Mat loads = nullptr;
  Mat solutions = nullptr;
  PetscCall(MatCreateDense(PETSC_COMM_WORLD, rows, PETSC_DECIDE, PETSC_DETERMINE, n_loads, nullptr,
                           &loads));
  PetscCall(MatSetRandom(loads, nullptr));
  PetscScalar *entries = nullptr;
  PetscCall(MatDenseGetArray(loads, &entries));
  std::for_each(entries, entries + std::size_t(rows) * n_loads, [](double &x) { x = 2 * x - 1; });
  PetscCall(MatDenseRestoreArray(loads, &entries));
  PetscCall(MatDuplicate(loads, MAT_COPY_VALUES, &solutions));

  PetscCall(timed(cost.solve, cost.cpu, [&] { return KSPMatSolve(solver, loads, solutions); }));
  PetscCall(KSPGetIterationNumber(solver, &cost.iterations));
  Vec solution = nullptr;
  PetscCall(MatGetColumnVector(loads, system.rhs, n_loads - 1));
  PetscCall(MatDenseGetColumnVec(solutions, n_loads - 1, &solution));
  PetscCall(true_residual(system, solution, cost.residual));
  PetscCall(MatDenseRestoreColumnVec(solutions, n_loads - 1, &solution));
  PetscCall(MatDestroy(&loads));
  return MatDestroy(&solutions);
}

/// Each step solves for its change. As in Tessera, the first is measured against its own residual,
/// and the others against the largest since then. The iterations are those of all steps, and the
/// largest unknown takes the place of the residual.
PetscErrorCode take_steps(const System &system, KSP solver, Cost &cost)
{
  Vec solution = nullptr, change = nullptr, residual = nullptr;
  for (Vec *vector : {&solution, &change, &residual})
    PetscCall(VecDuplicate(system.rhs, vector));
  double tolerance = 0, largest = 0;
  PetscCall(KSPGetTolerances(solver, &tolerance, nullptr, nullptr, nullptr));
  PetscCall(KSPSetErrorIfNotConverged(solver, PETSC_TRUE));
  PetscCall(KSPSetInitialGuessNonzero(solver, PETSC_TRUE));
  PetscCall(VecCopy(system.rhs, residual));
  for (PetscInt step = 0; step < system.n_steps; ++step)
  {
    double norm = 0;
    PetscCall(VecNorm(residual, NORM_2, &norm));
    largest = step < 2 ? norm : std::max(largest, norm);
    PetscCall(KSPSetTolerances(solver, 0, tolerance * largest, PETSC_DEFAULT, PETSC_DEFAULT));
    PetscCall(KSPSolve(solver, residual, change));
    PetscInt iterations = 0;
    PetscCall(KSPGetIterationNumber(solver, &iterations));
    cost.iterations += iterations;
    PetscCall(VecAXPY(solution, 1, change));
    PetscCall(MatMult(system.matrix, solution, residual));
    PetscCall(VecAYPX(residual, -1, system.rhs));
    Vec stored = nullptr;
    PetscCall(VecDuplicate(solution, &stored));
    PetscCall(VecPointwiseMult(stored, system.storage, solution));
    PetscCall(VecAXPY(residual, 1, stored));
    PetscCall(VecDestroy(&stored));
  }
  PetscCall(VecMax(solution, nullptr, &cost.residual));
  for (Vec *vector : {&solution, &change, &residual})
    PetscCall(VecDestroy(vector));
  return 0;
}

/// The small tolerance lets the extreme eigenvalues of the Lanczos matrix converge. With a still
/// smaller one, rounding makes PCBDDC look indefinite.
PetscErrorCode estimate_condition(const System &system, KSP solver, Cost &cost)
{
  Vec load = nullptr, solution = nullptr;
  PetscCall(MatCreateVecs(system.matrix, &solution, &load));
  PetscCall(VecSetRandom(load, nullptr));
  PetscCall(VecShift(load, -0.5));
  PetscCall(KSPSetInitialGuessNonzero(solver, PETSC_FALSE));
  PetscCall(KSPSetTolerances(solver, 1e-12, 0, PETSC_DEFAULT, 100));
  PetscCall(KSPSolve(solver, load, solution));
  double largest = 0, smallest = 0;
  PetscCall(KSPComputeExtremeSingularValues(solver, &largest, &smallest));
  cost.condition = largest / smallest;
  PetscCall(VecDestroy(&load));
  return VecDestroy(&solution);
}

PetscErrorCode solve(const System &system, Cost &cost)
{
  KSP solver = nullptr;
  PetscCall(KSPCreate(PETSC_COMM_WORLD, &solver));
  PetscCall(KSPSetOperators(solver, system.matrix, system.matrix));
  PetscCall(KSPSetType(solver, KSPCG));
  PetscCall(KSPSetNormType(solver, KSP_NORM_UNPRECONDITIONED));
  PetscCall(KSPSetTolerances(solver, 1e-8, 0, PETSC_DEFAULT, 1000));
  PetscCall(KSPSetFromOptions(solver));
  PetscBool wants_condition = PETSC_FALSE;
  PetscCall(PetscOptionsGetBool(nullptr, nullptr, "-condition", &wants_condition, nullptr));
  PetscCall(KSPSetComputeSingularValues(solver, wants_condition));
  PetscCall(timed(cost.setup, cost.cpu, [&] { return KSPSetUp(solver); }));

  PetscInt n_loads = 0;
  PetscCall(PetscOptionsGetInt(nullptr, nullptr, "-loads", &n_loads, nullptr));
  if (system.n_steps > 0)
    PetscCall(timed(cost.solve, cost.cpu, [&] { return take_steps(system, solver, cost); }));
  else
    PetscCall(n_loads > 0 ? solve_random_loads(system, solver, n_loads, cost)
                          : solve_own_load(system, solver, cost));
  if (wants_condition)
    PetscCall(estimate_condition(system, solver, cost));
  return KSPDestroy(&solver);
}

/// Not from getrusage(), whose peak survives exec and so may be that of the harness.
double peak_memory_mb()
{
  std::ifstream status("/proc/self/status");
  for (std::string line; getline(status, line);)
    if (line.rfind("VmHWM:", 0) == 0)
      return std::stod(line.substr(line.find(':') + 1)) / 1024;
  return 0;
}

/// @p idle_mb, which the shared libraries and MPI take, is left out of the memory.
PetscErrorCode print(const System &system, const Cost &cost, double idle_mb)
{
  PetscCheck(!PetscIsInfOrNanReal(cost.residual), PETSC_COMM_WORLD, PETSC_ERR_NOT_CONVERGED,
             "The solver broke down.");
  double sums[] = {peak_memory_mb() - idle_mb, cost.cpu};
  MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPI_DOUBLE, MPI_SUM, PETSC_COMM_WORLD);
  PetscInt unknowns = 0;
  PetscCall(VecGetSize(system.rhs, &unknowns));
  if (PetscGlobalRank == 0)
    std::printf(
        "{\"unknowns\": %ld, \"setup\": %.6f, \"solve\": %.6f, \"cpu\": %.6f, "
        "\"iterations\": %ld, \"residual\": %.9e, \"memory_mb\": %.1f, \"condition\": %.6f}\n",
        static_cast<long>(unknowns), cost.setup, cost.solve, sums[1],
        static_cast<long>(cost.iterations), cost.residual, sums[0], cost.condition);
  return 0;
}
} // namespace

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, nullptr, help));
  const double idle_mb = peak_memory_mb();
  System system;
  Cost cost;
  PetscCall(load(system));
  PetscCall(prepare(&system.matrix));
  PetscCall(solve(system, cost));
  PetscCall(print(system, cost, idle_mb));
  PetscCall(MatDestroy(&system.matrix));
  PetscCall(VecDestroy(&system.rhs));
  PetscCall(VecDestroy(&system.storage));
  return PetscFinalize();
}
