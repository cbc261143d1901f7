#pragma once

#include "tessera/output/exported_files.h"
#include "tessera/output/picture.h"
#include "tessera/output/result_directory.h"
#include "tessera/output/run_record.h"

#include <chrono>
#include <map>
#include <string>
#include <vector>

namespace tessera
{
/// Collects the solves of one run of the program and writes all its files; see docs/results.md.
/// All members but salvage() are collective, and throw parallel::SharedFailure.
class ResultWriter
{
public:
  /// In a study that @p has_cases, the names of text files get the number of their solve.
  /// @p files (text by name) go with the results, whole or not.
  ResultWriter(const std::string &directory, bool has_cases,
               std::map<std::string, std::string> files, MPI_Comm communicator);

  /// These three belong to the solve that add_run() records next. A text file is the ranks' parts
  /// in order.
  void add_picture(const Picture &picture);
  void add_text_file(const std::string &name, const std::string &part);
  void add_export(const ExportedFiles &files, bool has_cycles);

  /// A run in time as a step has left it. The directory shows it from now on, beside any earlier
  /// results. The next call of this or of add_run() takes its place.
  void add_step(RunRecord run);
  void add_run(RunRecord run);
  const std::vector<RunRecord> &runs() const { return records; }

  /// Adds the tables, the plots and the summary, and replaces the earlier results. Returns, on the
  /// first rank, the names of these last files.
  std::vector<std::string> finish();

  /// Takes the place of finish() after the error @p failure: saves the recorded solves, and
  /// replaces no earlier result. Returns the folder that holds them. Any one rank may call it,
  /// whatever the others are waiting for. Throws std::runtime_error.
  std::filesystem::path salvage(const std::string &failure);

private:
  struct PictureFile
  {
    std::size_t run;
    std::optional<double> time;
    std::string name;
  };
  /// Names and contents, each file after those that it refers to.
  using Texts = std::vector<std::pair<std::string, std::string>>;

  std::size_t next_run() const { return records.size() - (is_running ? 1 : 0); }
  void write_parts(const std::string &file, const std::string &part);
  void add_collections(std::map<std::string, std::string> &files) const;
  void add_overviews(std::map<std::string, std::string> &files) const;
  Texts last_files(const std::optional<std::string> &failure) const;
  std::vector<std::string> write_last_files(const std::optional<std::string> &failure) const;

  MPI_Comm communicator;
  bool has_cases;
  std::map<std::string, std::string> given_files;
  ResultDirectory directory;
  std::vector<RunRecord> records;
  /// Whether the last record is from add_step().
  bool is_running = false;
  std::vector<PictureFile> pictures;
  /// So many of those belong to the records, and so many of `recorded_files` have been published.
  std::size_t n_recorded_pictures = 0, n_published = 0;
  std::chrono::steady_clock::time_point next_publication;
  /// The files of all ranks: those of the recorded solves, and those of the next one.
  std::vector<std::string> recorded_files, pending_files;
};
} // namespace tessera
