#include "tessera/output/result_writer.h"

#include "tessera/output/run_plots.h"
#include "tessera/output/study_table.h"
#include "tessera/output/summary.h"
#include "tessera/output/vtk_files.h"
#include "tessera/support/parallel/communication.h"
#include "tessera/support/parallel/failure.h"
#include "tessera/support/text.h"

#include <algorithm>

namespace tessera
{
namespace
{
constexpr const char *summary_name = "summary.json";
} // namespace

ResultWriter::ResultWriter(const std::string &directory, bool has_cases, MPI_Comm communicator)
    : communicator(communicator), has_cases(has_cases), directory(directory, communicator)
{
}

std::string ResultWriter::numbered(const std::string &stem) const
{
  return stem + formatted("-%04.0f", static_cast<double>(records.size()));
}

void ResultWriter::add_picture(const Picture &picture)
{
  const int rank = parallel::this_rank(communicator);
  const std::string stem = numbered("solution");
  const auto piece_name = [&](std::size_t r) { return stem + "." + std::to_string(r) + ".vtu"; };

  // A rank without cells writes no piece: readers mishandle empty ones.
  const char has_cells = picture.shapes.empty() ? 0 : 1;
  std::vector<char> has_piece(parallel::n_ranks(communicator));
  MPI_Allgather(&has_cells, 1, MPI_CHAR, has_piece.data(), 1, MPI_CHAR, communicator);
  std::vector<std::string> pieces;
  for (std::size_t r = 0; r < has_piece.size(); ++r)
    if (has_piece[r] != 0)
      pieces.push_back(piece_name(r));
  pending_files.insert(pending_files.end(), pieces.begin(), pieces.end());
  pending_files.push_back(stem + ".pvtu");

  const auto write = [&]
  {
    if (has_cells != 0)
    {
      const std::vector<std::string> parts = vtu_file(picture);
      directory.write(piece_name(rank), {parts.begin(), parts.end()});
    }
    if (rank == 0)
      directory.write(stem + ".pvtu", {pvtu_file(picture, pieces)});
  };
  parallel::collectively(communicator, write);
  pictures.emplace_back(records.size(), stem + ".pvtu");
}

void ResultWriter::add_text_file(const std::string &name, const std::string &part)
{
  const std::filesystem::path path(name);
  const std::string file = has_cases ? numbered(path.stem()) + path.extension().string() : name;
  pending_files.push_back(file);
  const parallel::Ranges bytes(communicator, part.size());
  parallel::collectively(communicator, [&] { directory.write(file, {part}, bytes.first()); });
}

void ResultWriter::add_run(RunRecord run)
{
  records.push_back(std::move(run));
  recorded_files.insert(recorded_files.end(), pending_files.begin(), pending_files.end());
  pending_files.clear();
}

void ResultWriter::add_overviews(std::map<std::string, std::string> &files) const
{
  const auto add_plot = [&](const std::string &name, const Plot &plot)
  {
    if (!plot.curves.empty())
      files[name] = svg_file(plot);
  };
  if (!pictures.empty())
    files["solution.pvd"] = pvd_file(pictures);
  if (needs_table(records))
  {
    files["study.csv"] = csv_table(records);
    files["study.tex"] = latex_table(records);
    add_plot("error.svg", error_plot(records));
    add_plot("condition.svg", condition_plot(records));
    add_plot("flux.svg", flux_plot(records));
    add_plot("effective.svg", effective_plot(records));
  }
  add_plot("residuals.svg", residual_plot(records));
  if (files.count("residuals.svg") > 0)
    files["residuals.csv"] = residual_csv(records);
}

/// Returns the names of all the run's files, each after those that it refers to.
std::vector<std::string>
ResultWriter::write_last_files(std::map<std::string, std::string> files,
                               const std::optional<std::string> &failure) const
{
  // "-0.0.vtu" sorts before "-0.pvtu".
  std::vector<std::string> names = recorded_files;
  std::sort(names.begin(), names.end());
  add_overviews(files);
  for (const auto &[name, text] : files)
  {
    directory.write(name, {text});
    names.push_back(name);
  }
  directory.write(summary_name,
                  {summary_file(records, parallel::n_ranks(communicator), names, failure)});
  names.emplace_back(summary_name);
  return names;
}

std::vector<std::string> ResultWriter::finish(std::map<std::string, std::string> files)
{
  std::vector<std::string> last_files;
  const auto write = [&]
  {
    if (parallel::this_rank(communicator) != 0)
      return;
    const std::vector<std::string> names = write_last_files(std::move(files), std::nullopt);
    directory.commit(names, files_of_summary(directory.path() / summary_name));
    last_files.assign(names.begin() + static_cast<std::ptrdiff_t>(recorded_files.size()),
                      names.end());
  };
  parallel::collectively(communicator, write);
  return last_files;
}

std::filesystem::path ResultWriter::salvage(std::map<std::string, std::string> files,
                                            const std::string &failure)
{
  // Ranks that fail on their own do not know of each other.
  directory.take_turn();
  // If the disk is full, this makes room for the summary.
  for (const std::string &name : pending_files)
    directory.remove(name);
  if (!pictures.empty() && pictures.back().first == records.size())
    pictures.pop_back();
  return directory.commit_beside(write_last_files(std::move(files), failure));
}
} // namespace tessera
