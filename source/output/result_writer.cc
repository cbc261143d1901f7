#include "output/result_writer.h"

#include "output/escape.h"
#include "output/run_plots.h"
#include "output/study_table.h"
#include "output/summary.h"
#include "output/vtk_files.h"
#include "substructuring/parallel/communication.h"
#include "substructuring/parallel/failure.h"

#include <algorithm>

namespace tessera
{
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
  std::vector<char> has_piece(rank == 0 ? parallel::n_ranks(communicator) : 0);
  MPI_Gather(&has_cells, 1, MPI_CHAR, has_piece.data(), 1, MPI_CHAR, 0, communicator);

  const auto write = [&]
  {
    if (has_cells != 0)
    {
      const std::vector<std::string> parts = vtu_file(picture);
      directory.write(piece_name(rank), {parts.begin(), parts.end()});
    }
    std::vector<std::string> pieces;
    for (std::size_t r = 0; r < has_piece.size(); ++r)
      if (has_piece[r] != 0)
        pieces.push_back(piece_name(r));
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
  const parallel::Ranges bytes(communicator, part.size());
  parallel::collectively(communicator, [&] { directory.write(file, {part}, bytes.first()); });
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
  }
  add_plot("residuals.svg", residual_plot(records));
  if (files.count("residuals.svg") > 0)
    files["residuals.csv"] = residual_csv(records);
}

std::vector<std::string> ResultWriter::finish(std::map<std::string, std::string> files)
{
  const std::string summary = "summary.json";
  std::vector<std::string> last_files;
  const auto write = [&]
  {
    if (parallel::this_rank(communicator) != 0)
      return;
    // Each file is moved after those that it refers to; "-0.0.vtu" sorts before "-0.pvtu".
    std::vector<std::string> names = directory.written_files();
    add_overviews(files);
    for (const auto &[name, text] : files)
    {
      directory.write(name, {text});
      names.push_back(name);
      last_files.push_back(name);
    }
    directory.write(summary, {summary_file(records, parallel::n_ranks(communicator), names)});
    names.push_back(summary);
    last_files.push_back(summary);
    directory.commit(names, files_of_summary(directory.path() / summary));
  };
  parallel::collectively(communicator, write);
  return last_files;
}
} // namespace tessera
