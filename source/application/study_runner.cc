#include "tessera/application/study_runner.h"

#include "tessera/application/folder/folder_entries.h"
#include "tessera/application/folder/folder_run.h"
#include "tessera/application/parameters/printing.h"
#include "tessera/application/simulation.h"
#include "tessera/output/result_writer.h"
#include "tessera/output/study_table.h"
#include "tessera/output/terminal.h"
#include "tessera/output/version.h"
#include "tessera/support/errors.h"
#include "tessera/support/parallel/communication.h"
#include "tessera/support/parallel/failure.h"
#include "tessera/support/text.h"

namespace tessera
{
namespace
{
using parallel::SharedFailure;

constexpr const char *record_name = "parameters.prm";
constexpr const char *record_heading = "# The parameters of a run of Tessera ";

const std::string &output_directory(const Study &study)
{
  return study.cases.front().parameters.output.directory;
}

/// Solves the case, or without a @p sink only checks it.
void run_case(const Case &one, const ResultSink *sink, MPI_Comm communicator, std::ostream &log)
{
  const auto run = [&]
  {
    if (one.parameters.folder.empty())
    {
      Simulation simulation(one.parameters, communicator, log);
      return sink != nullptr ? simulation.run(*sink) : simulation.check();
    }
    parallel::collectively(communicator, [&] { check_folder_entries(one.entries); });
    FolderRun folder(one.parameters, communicator, log);
    if (sink != nullptr)
      folder.run(*sink);
  };
  with_context(one.entries, one.varied, run);
}

void check_cases(const Study &study, MPI_Comm communicator, std::ostream &log)
{
  std::ostream nowhere(nullptr);
  const bool is_single = study.cases.size() == 1;
  if (!is_single)
    log << "Checking " << study.cases.size() << " cases." << std::endl;
  for (const Case &one : study.cases)
    run_case(one, nullptr, communicator, is_single ? log : nowhere);
}

void solve_case(const Case &one, unsigned number, ResultWriter &writer, MPI_Comm communicator,
                std::ostream &log)
{
  ResultSink sink;
  sink.picture = [&](const Picture &picture) { writer.add_picture(picture); };
  sink.text_file = [&](const std::string &name, const std::string &part)
  { writer.add_text_file(name, part); };
  const auto record_of = [&](const RunReport &report)
  {
    return RunRecord{report, one.varied, number, one.parameters.dimension,
                     one.parameters.output.residual_history};
  };
  sink.step = [&](const RunReport &report) { writer.add_step(record_of(report)); };
  sink.report = [&](const RunReport &report)
  {
    writer.add_run(record_of(report));
    log << result_lines(report) << std::endl;
  };
  sink.folder = [&](ExportedFiles files)
  {
    if (parallel::this_rank(communicator) == 0)
      files.own[FolderLayout().settings()] = exported_settings(one.entries);
    writer.add_export(files, one.parameters.mesh.adaptive_cycles > 0);
  };
  run_case(one, &sink, communicator, log);
}

std::string save_finished_solves(ResultWriter &writer, const std::string &failure)
{
  const auto &steps = writer.runs().back().report.history;
  const std::string start =
      "The run is incomplete. The results of its " +
      (steps && writer.runs().size() == 1 ? counted(steps->size(), "finished step")
                                          : counted(writer.runs().size(), "finished solve"));
  try
  {
    return start + " are in " + writer.salvage(failure).string() + ".";
  }
  catch (const std::exception &error)
  {
    return start + " are lost. " + error.what();
  }
}
} // namespace

void with_context(const ParameterSet &entries, const std::vector<VariedEntry> &varied,
                  const std::function<void()> &work)
{
  const std::string context =
      varied.empty() ? "" : "\nThis is the study's case " + describe(varied) + ".";
  try
  {
    work();
  }
  catch (const SharedFailure &failure)
  {
    const bool is_input = failure.cause == SharedFailure::Cause::input;
    throw SharedFailure(failure.cause,
                        (is_input ? entries.located(failure.what()) : failure.what()) + context);
  }
  catch (const InputError &error)
  {
    throw InputError(entries.located(error.what()) + context);
  }
}

void require_convergence(const std::vector<RunRecord> &runs)
{
  std::vector<const RunRecord *> failed;
  for (const RunRecord &run : runs)
    if (!run.report.converged)
      failed.push_back(&run);
  if (failed.empty())
    return;
  const RunRecord &first = *failed.front();
  std::string subject = "The solver did not converge";
  if (first.report.history)
    subject += " in the step after t = " + to_text(first.report.time);
  if (!first.varied.empty())
    subject += " in " + std::to_string(failed.size()) + " of " + std::to_string(runs.size()) +
               " solves, first with " + describe(first.varied);
  throw SharedFailure(
      SharedFailure::Cause::other,
      subject + ": the relative residual is " + formatted("%.2e", first.report.relative_residual) +
          " after " + counted(first.report.iterations, "iteration") +
          ", and the fluxes are certain to " + counted(first.report.flux_digits, "digit") + ". " +
          first.report.accuracy_limit);
}

void protect_parameter_file(const Study &study, const std::string &parameter_file)
{
  std::error_code error;
  const auto record = std::filesystem::path(output_directory(study)) / record_name;
  if (std::filesystem::equivalent(record, parameter_file, error) &&
      read_text_file(parameter_file, "").rfind(record_heading, 0) != 0)
    throw InputError(study.entries.located(
        "Output/Directory holds this parameter file, which the run's own parameters.prm would "
        "replace. Rename the file, or choose another directory."));
}

void check_study(const Study &study, MPI_Comm communicator, std::ostream &log)
{
  with_context(
      study.entries, {},
      [&]
      { parallel::collectively(communicator, [&] { check_writable(output_directory(study)); }); });
  check_cases(study, communicator, log);
  log << "The input is valid." << std::endl;
}

void run_study(const Study &study, MPI_Comm communicator, std::ostream &log)
{
  const bool has_cases = study.cases.size() > 1;
  log << "Tessera " << version() << " on " << counted(parallel::n_ranks(communicator), "rank")
      << std::endl;

  const std::map<std::string, std::string> record{
      {record_name, record_heading + std::string(version()) + ". This file repeats it.\n\n" +
                        parameter_file_text(study.entries, false)}};
  std::shared_ptr<ResultWriter> writer;
  with_context(study.entries, {},
               [&]
               {
                 writer = std::make_shared<ResultWriter>(output_directory(study), has_cases, record,
                                                         communicator);
               });
  if (has_cases)
    check_cases(study, communicator, log);

  try
  {
    for (unsigned number = 0; number < study.cases.size(); ++number)
    {
      const Case &one = study.cases[number];
      if (!one.varied.empty())
        log << "Case " << number + 1 << " of " << study.cases.size() << ": " << describe(one.varied)
            << std::endl;
      solve_case(one, number, *writer, communicator, log);
    }
  }
  catch (const std::exception &)
  {
    if (writer->runs().empty())
      throw;
    log << "\nThe solves before the failure:\n" << terminal_table(writer->runs()) << std::flush;
    throw Interruption{std::current_exception(), [writer](const std::string &failure)
                       { return save_finished_solves(*writer, failure); }};
  }

  if (needs_table(writer->runs()))
    log << terminal_table(writer->runs()) << '\n';
  log << timing_table(writer->runs()) << std::endl;
  const std::vector<std::string> files = writer->finish();
  log << "Results are in " << output_directory(study) << ": " << join(files) << std::endl;
  require_convergence(writer->runs());
}
} // namespace tessera
