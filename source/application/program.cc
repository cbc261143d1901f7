#include "tessera/application/program.h"

#include "tessera/application/command_line.h"
#include "tessera/application/folder/folder_entries.h"
#include "tessera/application/mpi_session.h"
#include "tessera/application/parameters/file.h"
#include "tessera/application/parameters/printing.h"
#include "tessera/application/study_runner.h"
#include "tessera/application/upscale_command.h"
#include "tessera/output/version.h"
#include "tessera/support/parallel/communication.h"
#include "tessera/support/parallel/failure.h"

#include <algorithm>
#include <chrono>
#include <csignal>
#include <iostream>
#include <thread>

namespace tessera
{
namespace
{
using Action = CommandLine::Action;
using parallel::SharedFailure;

Study read_study(const CommandLine &command)
{
  if (!command.folder.empty())
    return Study(entries_of_folder(command.folder, command.overrides));
  ParameterSet entries = command.parameter_file.empty()
                             ? ParameterSet("tessera")
                             : read_parameter_file(command.parameter_file);
  for (const std::string &assignment : command.overrides)
    entries.override(assignment);
  return Study(entries);
}

/// Ranks that read different text, as from a pipe or from stale copies, would wait for each other.
void require_same_on_all_ranks(const ParameterSet &entries, MPI_Comm communicator)
{
  const std::uint64_t hash = std::hash<std::string>()(parameter_file_text(entries, false));
  if (parallel::minimum(communicator, hash) != parallel::maximum(communicator, hash))
    throw SharedFailure(SharedFailure::Cause::input,
                        entries.located("The ranks read different parameters. Give a regular file "
                                        "that all ranks see under the same path."));
}

void execute(const std::vector<std::string> &arguments, MPI_Comm communicator, std::ostream &log)
{
  Action action = Action::help;
  std::optional<Study> study;
  std::optional<UpscaleCommand> upscale;
  const auto prepare = [&]
  {
    const CommandLine command(arguments);
    action = command.action;
    if (action == Action::help)
      log << help_text();
    else if (action == Action::version)
      log << "tessera " << version() << '\n';
    else if (action == Action::print_reference)
      log << parameter_reference();
    else if (action == Action::print_parameters)
      log << parameter_file_text(read_study(command).entries, true);
    else if (action == Action::upscale)
      upscale.emplace(std::vector(arguments.begin() + 1, arguments.end()));
    else
    {
      study = read_study(command);
      protect_parameter_file(*study, command.parameter_file);
    }
    if (!study && parallel::this_rank(communicator) == 0 && !log.flush())
      throw std::runtime_error("The standard output cannot be written.");
  };
  parallel::collectively(communicator, prepare);
  if (upscale)
    upscale->run(communicator, log);
  if (!study)
    return;

  require_same_on_all_ranks(study->entries, communicator);
  for (const std::string &note : study->entries.notes)
    log << "Note: " << note << '\n';
  if (action == Action::check)
    check_study(*study, communicator, log);
  else
    run_study(*study, communicator, log);
}

/// Whether all ranks call this within a few seconds. Higher ranks wait longer, so that if several
/// fail, the first has ended the run before the others report.
bool all_ranks_arrive(MPI_Comm communicator)
{
  using namespace std::chrono_literals;
  const auto deadline =
      std::chrono::steady_clock::now() + 3s + 2s * std::min(parallel::this_rank(communicator), 10);
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(communicator, &request);
  int arrived = 0;
  while (MPI_Test(&request, &arrived, MPI_STATUS_IGNORE) == MPI_SUCCESS && arrived == 0 &&
         std::chrono::steady_clock::now() < deadline)
    std::this_thread::sleep_for(1ms);
  return arrived != 0;
}

/// The first rank of @p communicator calls @p save, if there is one, and prints the message.
/// Returns the exit status.
int report(const SharedFailure &failure, const Interruption::Save &save, MPI_Comm communicator)
{
  std::cout.flush();
  if (parallel::this_rank(communicator) == 0)
  {
    const std::string message = failure.what();
    std::cerr << "Error: " + message + "\n" + (save ? save(message) + "\n" : "") << std::flush;
  }
  // A rank that went on would discard the files that are being saved.
  MPI_Barrier(communicator);
  return failure.cause == SharedFailure::Cause::input ? 2 : 1;
}

/// Reports an error of which other ranks may not know. If they all have one, the run ends in order;
/// if not, they are waiting for this rank, and it aborts. @p communicator has no other use.
int report_unshared(const std::exception_ptr &error, Interruption::Save &save,
                    MPI_Comm communicator)
{
  const bool all_failed = all_ranks_arrive(communicator);
  MPI_Comm failed = all_failed ? communicator : MPI_COMM_SELF;
  int status = 1;
  try
  {
    parallel::collectively(failed, [&] { std::rethrow_exception(error); });
  }
  catch (const SharedFailure &failure)
  {
    status = report(failure, save, failed);
  }
  // This removes the hidden folder of the results, which no destructor would do after an abort.
  save = nullptr;
  if (!all_failed)
    MPI_Abort(MPI_COMM_WORLD, status);
  return status;
}

int report(Interruption &interruption, MPI_Comm communicator)
{
  try
  {
    std::rethrow_exception(interruption.error);
  }
  catch (const SharedFailure &failure)
  {
    return report(failure, interruption.save, communicator);
  }
  catch (const std::exception &)
  {
    return report_unshared(interruption.error, interruption.save, communicator);
  }
}
} // namespace

int run_program(int argc, char **argv)
{
  // A write beyond a limit on the file size then fails like one to a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  // A reader that stops reading the log, such as head, does not cost the results.
  std::signal(SIGPIPE, SIG_IGN);
  const MpiSession session(argv[0]);
  MPI_Comm for_failures = MPI_COMM_NULL;
  MPI_Comm_dup(MPI_COMM_WORLD, &for_failures);

  std::ostream log(parallel::this_rank(MPI_COMM_WORLD) == 0 ? std::cout.rdbuf() : nullptr);
  int status = 0;
  try
  {
    execute({argv + 1, argv + argc}, MPI_COMM_WORLD, log);
  }
  catch (Interruption &interruption)
  {
    status = report(interruption, for_failures);
  }
  catch (const std::exception &)
  {
    Interruption with_nothing_to_save{std::current_exception(), {}};
    status = report(with_nothing_to_save, for_failures);
  }
  MPI_Comm_free(&for_failures);
  return status;
}
} // namespace tessera
