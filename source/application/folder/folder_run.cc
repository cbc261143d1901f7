#include "tessera/application/folder/folder_run.h"

#include "tessera/algebra/scatter.h"
#include "tessera/application/folder/import.h"
#include "tessera/application/folder/matrix_files.h"
#include "tessera/application/solver/bddc.h"
#include "tessera/application/solver/reports.h"
#include "tessera/output/face_table.h"
#include "tessera/output/matrix_market.h"
#include "tessera/strategy/set_up.h"
#include "tessera/support/errors.h"
#include "tessera/support/text.h"

namespace tessera
{
FolderRun::FolderRun(Parameters given, MPI_Comm communicator, std::ostream &log)
    : parameters(std::move(given)), communicator(communicator), log(log),
      threads(communicator, parameters.solver.threads)
{
  parallel::collectively(communicator,
                         [&]
                         {
                           layout = FolderLayout(parameters.folder);
                           hints = FolderHints::read(layout.hints());
                           hints.traits.dimension = parameters.dimension;
                           check_settings();
                           report.subdomains = layout.find_subdomains().second;
                           rhs = read_vector(layout.rhs);
                         });
  system = read_subdomains(layout, rhs.size(), communicator);
  // Coarser levels join the boxes of this grid.
  if (BoxOrder(hints.traits.grid).size() != report.subdomains)
    hints.traits.grid = {static_cast<unsigned>(report.subdomains), 1, 1};
  choice = find_preconditioner(parameters.solver.preconditioner)
               .choose_for_matrices(parameters.solver, hints.traits);
  parallel::collectively(communicator, [&] { check_hints(); });
  charge(report.seconds.assembly);
}

void FolderRun::check_settings() const
{
  const SolverSettings &settings = parameters.solver;
  const auto needs_mesh = [](const std::string &entry, const std::string &value, const char *other)
  {
    return entry + " = " + value + " needs a mesh, which a folder of matrices lacks. Set it to " +
           other + ".";
  };
  require(find_preconditioner(settings.preconditioner).choose_for_matrices != nullptr,
          needs_mesh("Solver/Preconditioner", settings.preconditioner, "bddc"));
  require(settings.bddc.coarse_basis == BddcSettings().coarse_basis,
          needs_mesh("Solver/BDDC/Coarse basis", settings.bddc.coarse_basis, "energy-minimal"));
  const strategy::Space space = settings.bddc.space.value_or(strategy::Space::full);
  require(!strategy::has_cell_means(space) && space != strategy::Space::continuous,
          needs_mesh("Solver/BDDC/Space", name_of(space), "auto"));
  check_solver(settings);
  settings.bddc.check();
  check_space(settings, hints.traits, nullptr);
}

/// The files hold the weights of one scaling, and the means of one kind of constraint.
void FolderRun::check_hints() const
{
  const FolderHints wanted(hints.traits, parameters.solver.bddc);
  const auto has_weights = [](const Subdomain &subdomain) { return !subdomain.weights.empty(); };
  require(!choice.hints.weight ||
              (wanted.weights == hints.weights && wanted.exponent == hints.exponent &&
               std::all_of(system.subdomains.begin(), system.subdomains.end(), has_weights)),
          "Solver/BDDC/Scaling: the folder lacks the files weights-N.txt for " + wanted.weights +
              " with the exponent " + to_text(wanted.exponent) +
              ". Use deluxe, stiffness or multiplicity.");
  require(!choice.hints.face_mean || wanted.means == hints.means,
          "Solver/BDDC/Constraints: the folder has the means for " + hints.means +
              ", and not for " + wanted.means + ".");
}

void FolderRun::charge(double &phase)
{
  const double seconds = parallel::maximum(communicator, MPI_Wtime() - clock);
  phase += seconds;
  report.seconds.total += seconds;
  clock = MPI_Wtime();
}

std::pair<std::unique_ptr<Preconditioner>, SolveResult>
FolderRun::solve(const substructuring::Interface &interface, const Load &load)
try
{
  std::unique_ptr<Preconditioner> preconditioner;
  SolveResult result;
  const auto attempt = [&]
  {
    preconditioner =
        choice.set_up({system, interface, load.start.residual.data(), threads.count(), {}, [this] {
                         charge(report.seconds.assembly);
                       }});
    log << report_set_up(parameters.solver, choice, *preconditioner, threads.count(), report)
        << std::flush;
    charge(report.seconds.setup);
    result = std::move(tessera::solve(system, {&load}, interface, *preconditioner,
                                      parameters.solver, [](unsigned, double) {})[0]);
    charge(report.seconds.solve);
  };
  const auto explain = [&](const parallel::SharedFailure &)
  {
    log << "Note: the matrix is singular or indefinite. The solver starts again on one with a "
           "slightly larger diagonal."
        << std::endl;
    return false;
  };
  strategy::retry_if_indefinite(system, attempt, explain);
  return {std::move(preconditioner), std::move(result)};
}
catch (const parallel::SharedFailure &failure)
{
  if (failure.cause != parallel::SharedFailure::Cause::indefinite)
    throw;
  throw parallel::SharedFailure(
      parallel::SharedFailure::Cause::input,
      "Folder: each matrix in " + layout.subdomains.string() +
          " must be positive semidefinite, and their sum positive definite. " + failure.what());
}

void FolderRun::run(const ResultSink &sink)
{
  const substructuring::Interface interface(system);
  report.dofs = interface.full_range().size();
  report.interface_dofs = interface.interface_range().size();
  report.choices = {{"partition", "folder"}};
  log << "System: " << counted(report.dofs, "unknown") << " in "
      << counted(report.subdomains, "subdomain") << ", " << report.interface_dofs
      << " on the interface" << std::endl;
  charge(report.seconds.setup);
  const Load load = load_of(system, interface, std::exchange(rhs, {}), hints.datum);
  charge(report.seconds.assembly);

  const auto [preconditioner, result] = solve(interface, load);
  static_cast<Convergence &>(report) = result;
  report_spectra(parameters.solver, *preconditioner, result.eigenvalues, threads.count(), report);
  clock = MPI_Wtime();

  sink.text_file("solution.mtx",
                 solution_file(communicator, system.directory, local_keys(system.subdomains),
                               result.solution.heads));
  if (const auto table =
          face_table(*preconditioner, {static_cast<unsigned>(report.subdomains), 1, 1}))
    sink.text_file("faces.csv", *table);
  charge(report.seconds.output);
  report_memory(communicator, report);
  sink.report(report);
}
} // namespace tessera
