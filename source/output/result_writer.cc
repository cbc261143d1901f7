#include "tessera/output/result_writer.h"

#include "tessera/output/history.h"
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

std::string suffix_of(std::size_t number)
{
  return formatted("-%04.0f", static_cast<double>(number));
}
} // namespace

ResultWriter::ResultWriter(const std::string &directory, bool has_cases,
                           std::map<std::string, std::string> files, MPI_Comm communicator)
    : communicator(communicator), has_cases(has_cases), given_files(std::move(files)),
      directory(directory, communicator)
{
}

void ResultWriter::add_picture(const Picture &picture)
{
  const int rank = parallel::this_rank(communicator);
  const auto is_of_run = [&](const PictureFile &file) { return file.run == next_run(); };
  const std::string stem =
      "solution" + suffix_of(next_run()) +
      (picture.time ? suffix_of(std::count_if(pictures.begin(), pictures.end(), is_of_run)) : "");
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
  pictures.push_back({next_run(), picture.time, stem + ".pvtu"});
}

void ResultWriter::add_text_file(const std::string &name, const std::string &part)
{
  const std::filesystem::path path(name);
  write_parts(has_cases ? path.stem().string() + suffix_of(next_run()) + path.extension().string()
                        : name,
              part);
}

void ResultWriter::write_parts(const std::string &file, const std::string &part)
{
  // Both kinds of export have the same rhs.mtx.
  if (std::count(pending_files.begin(), pending_files.end(), file) > 0)
    return;
  pending_files.push_back(file);
  const parallel::Ranges bytes(communicator, part.size());
  parallel::collectively(communicator, [&] { directory.write(file, {part}, bytes.first()); });
}

void ResultWriter::add_export(const ExportedFiles &files, bool has_cycles)
{
  const std::string folder =
      has_cases || has_cycles ? ExportedFiles::numbered + suffix_of(next_run()) + "/" : "";
  std::string names;
  for (const auto &[name, text] : files.own)
    names += folder + name + ';';
  const std::vector<char> all =
      parallel::gather_on_all(communicator, std::vector(names.begin(), names.end()));
  for (const std::string &name : split({all.data(), all.size()}, ';'))
    if (!name.empty())
      pending_files.push_back(name);
  const auto write = [&]
  {
    for (const auto &[name, text] : files.own)
      directory.write(folder + name, {text});
  };
  parallel::collectively(communicator, write);
  for (const auto &[name, part] : files.parts)
    write_parts(folder + name, part);
}

void ResultWriter::add_run(RunRecord run)
{
  records.resize(next_run());
  records.push_back(std::move(run));
  is_running = false;
  recorded_files.insert(recorded_files.end(), pending_files.begin(), pending_files.end());
  pending_files.clear();
  n_recorded_pictures = pictures.size();
}

void ResultWriter::add_step(RunRecord run)
{
  add_run(std::move(run));
  is_running = true;
  const auto publish = [&]
  {
    const auto start = std::chrono::steady_clock::now();
    if (parallel::this_rank(communicator) != 0 ||
        (start < next_publication && n_published == recorded_files.size()))
      return;
    directory.publish(
        {recorded_files.begin() + static_cast<std::ptrdiff_t>(n_published), recorded_files.end()},
        last_files("The run is still going on, or it was stopped."));
    n_published = recorded_files.size();
    // Short steps wait for each other, so that this takes at most a twentieth of the time.
    next_publication = start + 20 * (std::chrono::steady_clock::now() - start);
  };
  parallel::collectively(communicator, publish);
}

/// In a study, solution.pvd has the last picture of each run, and a run in time has a collection of
/// its own.
void ResultWriter::add_collections(std::map<std::string, std::string> &files) const
{
  std::map<std::string, std::vector<std::pair<double, std::string>>> collections;
  for (std::size_t p = 0; p < n_recorded_pictures; ++p)
  {
    const auto &[run, time, name] = pictures[p];
    if (time)
      collections["solution" + (has_cases ? suffix_of(run) : "")].emplace_back(*time, name);
    if (!time || (has_cases && (p + 1 == n_recorded_pictures || pictures[p + 1].run != run)))
      collections["solution"].emplace_back(run, name);
  }
  for (const auto &[stem, steps] : collections)
    files[stem + ".pvd"] = pvd_file(steps);
}

void ResultWriter::add_overviews(std::map<std::string, std::string> &files) const
{
  const auto add_plot = [&](const std::string &name, const Plot &plot)
  {
    if (!plot.curves.empty())
      files[name] = svg_file(plot);
  };
  add_collections(files);
  for (std::size_t run = 0; run < records.size(); ++run)
    if (records[run].report.history)
      files.merge(history_files(records[run].report, has_cases ? suffix_of(run) : ""));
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
  add_plot("spectrum.svg", spectrum_plot(records));
  if (std::any_of(records.begin(), records.end(),
                  [](const RunRecord &run) { return run.report.eigenvalues.has_value(); }))
    files["spectrum.csv"] = spectrum_csv(records);
}

ResultWriter::Texts ResultWriter::last_files(const std::optional<std::string> &failure) const
{
  // "-0.0.vtu" sorts before "-0.pvtu".
  std::vector<std::string> names = recorded_files;
  std::sort(names.begin(), names.end());
  std::map<std::string, std::string> files = given_files;
  add_overviews(files);
  Texts texts(files.begin(), files.end());
  for (const auto &[name, text] : texts)
    names.push_back(name);
  texts.emplace_back(summary_name,
                     summary_file(records, parallel::n_ranks(communicator), names, failure));
  return texts;
}

/// Returns the names of all the run's files, each after those that it refers to.
std::vector<std::string>
ResultWriter::write_last_files(const std::optional<std::string> &failure) const
{
  std::vector<std::string> names = recorded_files;
  std::sort(names.begin(), names.end());
  for (const auto &[name, text] : last_files(failure))
  {
    directory.write(name, {text});
    names.push_back(name);
  }
  return names;
}

std::vector<std::string> ResultWriter::finish()
{
  std::vector<std::string> last_names;
  const auto write = [&]
  {
    if (parallel::this_rank(communicator) != 0)
      return;
    const std::vector<std::string> names = write_last_files(std::nullopt);
    directory.commit(names, files_of_summary(directory.path() / summary_name));
    last_names.assign(names.begin() + static_cast<std::ptrdiff_t>(recorded_files.size()),
                      names.end());
  };
  parallel::collectively(communicator, write);
  return last_names;
}

std::filesystem::path ResultWriter::salvage(const std::string &failure)
{
  // Ranks that fail on their own do not know of each other.
  directory.take_turn();
  // If the disk is full, this makes room for the summary.
  for (const std::string &name : pending_files)
    directory.remove(name);
  return directory.commit_beside(write_last_files(failure));
}
} // namespace tessera
