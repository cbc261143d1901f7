#pragma once

#include <mpi.h>

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace tessera
{
/// Throws InputError if @p directory could neither be written to nor created.
void check_writable(const std::filesystem::path &directory);

/// The output directory, which all ranks must see. Files are written into a hidden folder inside it
/// and take the place of earlier results only in commit(), so a run that fails loses none of those.
class ResultDirectory
{
public:
  /// Collective. Throws parallel::SharedFailure if the directory cannot be written to.
  ResultDirectory(std::filesystem::path directory, MPI_Comm communicator);
  ResultDirectory(const ResultDirectory &) = delete;
  ResultDirectory &operator=(const ResultDirectory &) = delete;
  ~ResultDirectory();

  const std::filesystem::path &path() const { return directory; }

  /// Writes @p parts one after the other, from byte @p offset of the file on. Several ranks may
  /// write different ranges of one file. Throws std::runtime_error.
  void write(const std::string &name, const std::vector<std::string_view> &parts,
             std::uint64_t offset = 0) const;

  /// Waits until each rank that called this before has destroyed its object.
  void take_turn();

  /// Takes back a file that may have been written.
  void remove(const std::string &name) const;

  /// Moves @p files into the directory in order, and removes those of @p earlier_files that they do
  /// not replace. For one rank to call. Throws std::runtime_error.
  void commit(const std::vector<std::string> &files,
              const std::vector<std::string> &earlier_files) const;

  /// Like commit(), but replaces nothing: if one of @p files exists, all go into a new subfolder.
  /// Returns the folder that holds them.
  std::filesystem::path commit_beside(const std::vector<std::string> &files);

  /// Shows the results so far in the folder that commit_beside() would take, so that a run which is
  /// killed leaves them. Each of @p texts replaces its earlier version at once, and @p files are
  /// those that write() has finished. commit() takes them back. For one rank to call. Throws
  /// std::runtime_error.
  void publish(const std::vector<std::string> &files,
               const std::vector<std::pair<std::string, std::string>> &texts);

private:
  void move(const std::vector<std::string> &files, const std::filesystem::path &folder) const;
  /// Chooses `beside` unless that has been done.
  void choose_folder(const std::vector<std::string> &files);
  void create();
  void discard() noexcept;

  std::filesystem::path directory, staging, beside;
  /// The folders that did not exist before, innermost first.
  std::vector<std::filesystem::path> created;
  /// Holds a lock on the hidden folder, which tells other runs that it is not abandoned.
  int lock = -1;
  /// Holds the lock of take_turn().
  int turn = -1;
};
} // namespace tessera
