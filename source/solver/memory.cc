#include "tessera/solver/memory.h"

#include "tessera/output/escape.h"
#include "tessera/solver/bddc/choices.h"
#include "tessera/solver/bddc/space.h"
#include "tessera/substructuring/local/local_schur.h"
#include "tessera/support/errors.h"
#include "tessera/support/machine.h"
#include "tessera/support/parallel/failure.h"
#include "tessera/support/parallel/threads.h"

#include <climits>
#include <fstream>

extern "C" void openblas_set_num_threads(int);

namespace tessera
{
namespace
{
/// The entries of a nested-dissection factor for a block of @p cubes squares or cubes with
/// @p trace unknowns on each facet of a separator.
double factor_entries(unsigned dimension, double cubes, double trace)
{
  return trace * trace *
         (dimension == 2 ? 2 * cubes * std::log2(cubes + 1) : 5 * std::pow(cubes, 4.0 / 3));
}

/// An estimate on the low side, so that nothing is refused that would run.
double needed_memory(const SimulationPlan &plan, double n_cells, bool on_full_space)
{
  using Preconditioner = SolverSettings::Preconditioner;
  const unsigned dimension = plan.parameters.dimension;
  const auto [per_cell, trace] = unknown_counts(plan);
  const double matrix_entries = per_cell * (per_cell + dimension * trace / 2) * 0.6;
  double bytes = n_cells * ((dimension == 2 ? 270 : 400) + 40 * per_cell + 12 * matrix_entries);

  const double cubes = n_cells / plan.mesh_builder.cells_per_cube();
  // A separator of a DG mesh holds whole cells, or the two traces if those are fewer.
  const double separator = std::min(trace, std::max(per_cell, 1.0));
  const Preconditioner preconditioner = plan.parameters.solver.preconditioner;
  if (preconditioner == Preconditioner::direct)
    return bytes + 8 * factor_entries(dimension, cubes, separator);
  if (preconditioner == Preconditioner::amg || preconditioner == Preconditioner::none ||
      (!on_full_space && may_use_cell_means(plan, n_cells)))
    return bytes;
  const double n_subdomains = choose_partition(plan, n_cells).count();
  const double size = cubes / n_subdomains;
  const double inner_sides = 2 * dimension * (1 - std::pow(n_subdomains, -1.0 / dimension));
  const double interface = inner_sides * std::pow(size, 1 - 1.0 / dimension) * trace * 0.8;
  // Small interior factors are not kept.
  const double factor = factor_entries(dimension, size, separator) / 2;
  return bytes + 8 * n_subdomains *
                     (interface * interface / 2 +
                      (factor > substructuring::LocalSchur::small_factor ? factor : 0));
}
} // namespace

ThreadLimit::ThreadLimit(MPI_Comm communicator, std::optional<unsigned> threads)
    : control(tbb::global_control::max_allowed_parallelism,
              threads ? *threads : share_of_cores(communicator, cpu_quota())),
      n_threads(parallel::n_threads())
{
  set_blas_threads(1);
}

void set_blas_threads(unsigned threads)
{
  openblas_set_num_threads(static_cast<int>(threads));
}

void require_feasible_size(const SimulationPlan &plan, double n_cells, MPI_Comm communicator,
                           bool on_full_space)
{
  const double available =
      parallel::sum(communicator, machine_memory() / ranks_on_this_machine(communicator));
  const auto check = [&]
  {
    const double unknowns = n_cells * unknown_counts(plan).per_cell;
    const std::string request =
        std::string(plan.parameters.mesh.local_refinements > 0
                        ? "Mesh/Local refinements, Mesh/Refine where, Mesh/Cells"
                        : "Mesh/Cells, the refinements") +
        " and Discretization/Degree ask for about " + formatted("%.3g", n_cells) + " cells and " +
        formatted("%.3g", unknowns) + " unknowns";
    if (std::max(unknowns, n_cells) > INT_MAX)
      throw InputError(request + ", more than the 2.1e+09 that 32-bit indices can number. Use a "
                                 "coarser mesh or a lower degree.");
    if (const double needed = needed_memory(plan, n_cells, on_full_space); needed > available)
      throw InputError(
          request + ", which need at least " + formatted("%.3g", needed / 1e9) +
          " GB with this solver and these subdomains. There are " +
          formatted("%.3g", available / 1e9) +
          " GB. Use a coarser mesh, a lower degree, smaller subdomains or more machines.");
  };
  parallel::collectively(communicator, check);
}

double peak_memory_mb()
{
  // The peak of getrusage() survives exec, so it may be that of the program that started this one.
  std::ifstream status("/proc/self/status");
  double kilobytes = 0;
  for (std::string line; getline(status, line);)
    if (line.rfind("VmHWM:", 0) == 0)
      kilobytes = std::stod(line.substr(line.find(':') + 1));
  return kilobytes / 1024;
}

double Stopwatch::lap()
{
  MPI_Barrier(communicator);
  const auto before = std::exchange(last, std::chrono::steady_clock::now());
  return parallel::maximum(communicator, std::chrono::duration<double>(last - before).count());
}
} // namespace tessera
