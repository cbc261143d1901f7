#include "tessera/output/result_directory.h"

#include "tessera/output/exported_files.h"
#include "tessera/support/errors.h"
#include "tessera/support/parallel/communication.h"
#include "tessera/support/parallel/failure.h"
#include "tessera/support/text.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <set>

namespace tessera
{
namespace
{
namespace fs = std::filesystem;

constexpr std::string_view staging_prefix = ".tessera-unfinished-";

std::error_code last_error()
{
  return {errno, std::generic_category()};
}

[[noreturn]] void reject_directory(const fs::path &directory, const std::error_code &error)
{
  const std::string message = "Output/Directory " + in_quotes(directory.string()) +
                              " cannot be written to: " + error.message() + ".";
  if (error == std::errc::no_space_on_device)
    throw std::runtime_error(message);
  throw InputError(message + " Choose another directory.");
}

[[noreturn]] void fail_to_write(const fs::path &file, const std::error_code &error)
{
  throw std::runtime_error("The file " + file.string() + " cannot be written: " + error.message() +
                           ".");
}

/// The directory and its parents as far as they do not exist, innermost first.
std::vector<fs::path> missing_folders(const fs::path &directory)
{
  std::vector<fs::path> missing;
  std::error_code error;
  for (fs::path folder = fs::absolute(directory);
       folder.has_relative_path() && !fs::exists(folder, error); folder = folder.parent_path())
    missing.push_back(folder);
  return missing;
}

/// Returns a descriptor that holds the lock, or -1.
int try_to_lock(const fs::path &folder)
{
  const int descriptor = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
  if (descriptor < 0 || flock(descriptor, LOCK_EX | LOCK_NB) == 0)
    return descriptor;
  close(descriptor);
  return -1;
}

/// Makes the folders in @p top that the file @p name lies in.
void create_parents(const fs::path &top, const fs::path &name)
{
  std::error_code error;
  if (name.has_parent_path())
    fs::create_directories(top / name.parent_path(), error);
  if (error)
    fail_to_write(top / name, error);
}

/// Removes a file that a summary lists, and the folders that it leaves empty. A summary may have
/// been edited, so only the folders of an export are entered, and no link is followed.
void remove_result(const fs::path &directory, const fs::path &name)
{
  std::error_code error;
  fs::path folder = directory;
  for (const fs::path &part : name.parent_path())
    if ((part != ExportedFiles::subfolder &&
         part.string().rfind(ExportedFiles::numbered, 0) != 0) ||
        fs::is_symlink(folder /= part, error))
      return;
  unlink((directory / name).c_str());
  for (folder = name.parent_path(); !folder.empty(); folder = folder.parent_path())
    rmdir((directory / folder).c_str());
}

/// Removes the hidden folders of runs that were killed.
void remove_abandoned(const fs::path &directory)
{
  std::error_code error;
  for (const auto &item : fs::directory_iterator(directory, error))
    if (item.path().filename().string().rfind(staging_prefix, 0) == 0)
      if (const int lock = try_to_lock(item.path()); lock >= 0)
      {
        fs::remove_all(item.path(), error);
        close(lock);
      }
}
} // namespace

void check_writable(const fs::path &directory)
{
  const std::vector<fs::path> missing = missing_folders(directory);
  const fs::path existing = missing.empty() ? directory : missing.back().parent_path();
  if (access((existing / ".").c_str(), W_OK | X_OK) != 0)
    reject_directory(directory, last_error());
}

ResultDirectory::ResultDirectory(fs::path directory, MPI_Comm communicator)
    : directory(std::move(directory))
{
  try
  {
    parallel::collectively(communicator,
                           [&]
                           {
                             if (parallel::this_rank(communicator) == 0)
                               create();
                           });
    std::string name = staging.filename();
    name.resize(staging_prefix.size() + 6);
    MPI_Bcast(name.data(), static_cast<int>(name.size()), MPI_CHAR, 0, communicator);
    staging = path() / name;
    parallel::collectively(communicator,
                           [&]
                           {
                             if (access(staging.c_str(), W_OK) != 0)
                               reject_directory(path(), last_error());
                           });
  }
  catch (...)
  {
    discard();
    throw;
  }
}

ResultDirectory::~ResultDirectory()
{
  discard();
}

void ResultDirectory::create()
{
  check_writable(directory);
  created = missing_folders(directory);
  std::error_code error;
  fs::create_directories(directory, error);
  if (error)
    reject_directory(directory, error);
  remove_abandoned(directory);
  std::string name = directory / (std::string(staging_prefix) + "XXXXXX");
  if (mkdtemp(name.data()) == nullptr)
    reject_directory(directory, last_error());
  staging = name;
  lock = try_to_lock(staging);
}

void ResultDirectory::discard() noexcept
{
  std::error_code error;
  if (!staging.empty())
    fs::remove_all(staging, error);
  for (const int descriptor : {lock, turn})
    if (descriptor >= 0)
      close(descriptor);
  for (const fs::path &folder : created)
    rmdir(folder.c_str()); // Fails, as it should, if the folder holds results.
}

void ResultDirectory::write(const std::string &name, const std::vector<std::string_view> &parts,
                            std::uint64_t offset) const
{
  create_parents(staging, name);
  const int file = open((staging / name).c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
  if (file < 0)
    fail_to_write(directory / name, last_error());
  std::error_code error;
  for (std::string_view part : parts)
    while (!part.empty() && !error)
    {
      const ssize_t written = pwrite(file, part.data(), part.size(), static_cast<off_t>(offset));
      if (written >= 0)
      {
        part.remove_prefix(written);
        offset += written;
      }
      else if (errno != EINTR)
        error = last_error();
    }
  if (close(file) != 0 && !error)
    error = last_error();
  if (error)
    fail_to_write(directory / name, error);
}

void ResultDirectory::take_turn()
{
  turn = open((staging / "turn").c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
  if (turn >= 0)
    flock(turn, LOCK_EX);
}

void ResultDirectory::remove(const std::string &name) const
{
  unlink((staging / name).c_str());
}

void ResultDirectory::move(const std::vector<std::string> &files, const fs::path &folder) const
{
  std::error_code error;
  for (const std::string &name : files)
  {
    create_parents(folder, name);
    fs::rename(staging / name, folder / name, error);
    if (error)
      fail_to_write(folder / name, error);
  }
}

void ResultDirectory::commit(const std::vector<std::string> &files,
                             const std::vector<std::string> &earlier_files) const
{
  std::error_code error;
  for (const std::string &name : files)
  {
    if (fs::is_directory(fs::symlink_status(directory / name, error)))
      fail_to_write(directory / name, std::make_error_code(std::errc::is_a_directory));
    create_parents(directory, name);
  }
  move(files, directory);
  const std::set<std::string> current(files.begin(), files.end());
  for (const std::string &name : earlier_files)
    if (current.count(name) == 0)
      remove_result(directory, name);
  if (!beside.empty() && beside != directory)
    fs::remove_all(beside, error);
}

void ResultDirectory::choose_folder(const std::vector<std::string> &files)
{
  if (!beside.empty())
    return;
  const auto is_taken = [](const fs::path &path) { return fs::exists(fs::symlink_status(path)); };
  fs::path folder = directory;
  if (std::any_of(files.begin(), files.end(),
                  [&](const std::string &name) { return is_taken(directory / name); }))
    for (unsigned number = 1;; ++number)
    {
      folder = directory / ("incomplete-" + std::to_string(number));
      if (mkdir(folder.c_str(), 0777) == 0)
        break;
      if (errno != EEXIST)
        fail_to_write(folder, last_error());
    }
  beside = folder;
}

fs::path ResultDirectory::commit_beside(const std::vector<std::string> &files)
{
  choose_folder(files);
  move(files, beside);
  return beside;
}

void ResultDirectory::publish(const std::vector<std::string> &files,
                              const std::vector<std::pair<std::string, std::string>> &texts)
{
  std::vector<std::string> names = files;
  for (const auto &[name, text] : texts)
    names.push_back(name);
  choose_folder(names);
  std::error_code error;
  for (const std::string &name : files)
  {
    create_parents(beside, name);
    // Not every file system has hard links.
    fs::remove(beside / name, error);
    if (fs::create_hard_link(staging / name, beside / name, error);
        error && !fs::copy_file(staging / name, beside / name, error))
      fail_to_write(beside / name, error);
  }
  for (const auto &[name, text] : texts)
  {
    write(name, {text});
    move({name}, beside);
  }
}
} // namespace tessera
