#pragma once

#include "tessera/output/picture.h"
#include "tessera/output/result_directory.h"
#include "tessera/output/run_record.h"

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
  ResultWriter(const std::string &directory, bool has_cases, MPI_Comm communicator);

  /// These two belong to the solve that add_run() records next. A text file is the ranks' parts in
  /// order.
  void add_picture(const Picture &picture);
  void add_text_file(const std::string &name, const std::string &part);

  void add_run(RunRecord run);
  const std::vector<RunRecord> &runs() const { return records; }

  /// Adds @p files (text by name), the tables, the plots and the summary, and replaces the earlier
  /// results. Returns, on the first rank, the names of these last files.
  std::vector<std::string> finish(std::map<std::string, std::string> files);

  /// Takes the place of finish() after the error @p failure: saves the recorded solves, and
  /// replaces no earlier result. Returns the folder that holds them. Any one rank may call it,
  /// whatever the others are waiting for. Throws std::runtime_error.
  std::filesystem::path salvage(std::map<std::string, std::string> files,
                                const std::string &failure);

private:
  std::string numbered(const std::string &stem) const;
  void add_overviews(std::map<std::string, std::string> &files) const;
  std::vector<std::string> write_last_files(std::map<std::string, std::string> files,
                                            const std::optional<std::string> &failure) const;

  MPI_Comm communicator;
  bool has_cases;
  ResultDirectory directory;
  std::vector<RunRecord> records;
  std::vector<std::pair<std::size_t, std::string>> pictures;
  /// The files of all ranks: those of the recorded solves, and those of the next one.
  std::vector<std::string> recorded_files, pending_files;
};
} // namespace tessera
