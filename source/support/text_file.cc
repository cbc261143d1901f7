#include "tessera/support/errors.h"
#include "tessera/support/text.h"

#include <boost/iostreams/filter/gzip.hpp>
#include <boost/iostreams/filtering_streambuf.hpp>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <fstream>
#include <system_error>

namespace tessera
{
namespace
{
std::string hint_for_missing_file(const std::filesystem::path &path)
{
  std::vector<std::string> names;
  std::error_code error;
  for (std::filesystem::directory_iterator file(path.has_parent_path() ? path.parent_path() : ".",
                                                error);
       !error && file != std::filesystem::directory_iterator() && names.size() < 10000;
       file.increment(error))
    names.push_back(file->path().filename().string());
  std::sort(names.begin(), names.end());
  if (path.string().find('\\') != std::string::npos)
    return " Separate folders with / and not with \\.";
  return did_you_mean(path.filename().string(), names);
}

/// Stops as soon as it has more than @p size_limit bytes.
std::string read_stream(std::streambuf &source, std::size_t size_limit, std::size_t expected_size)
{
  std::string bytes;
  bytes.reserve(std::min(size_limit, expected_size));
  std::vector<char> chunk(1 << 16);
  while (bytes.size() <= size_limit)
  {
    const auto size = source.sgetn(chunk.data(), static_cast<std::streamsize>(chunk.size()));
    if (size <= 0)
      break;
    bytes.append(chunk.data(), size);
  }
  return bytes;
}

bool begins_with_gzip_mark(std::streambuf &source)
{
  if (source.sgetc() != 0x1F)
    return false;
  const bool marked = source.snextc() == 0x8B;
  source.sungetc();
  return marked;
}
} // namespace

std::string read_file(const std::string &path, const std::string &entry, std::size_t size_limit)
{
  if (path.empty())
    throw InputError((entry.empty() ? "The file name" : entry) + " is empty. Give a file's path.");
  const std::string subject = "The file \"" + path + (entry.empty() ? "\"" : "\" (" + entry + ")");
  std::error_code error;
  const auto status = std::filesystem::status(path, error);
  if (status.type() == std::filesystem::file_type::not_found)
    throw InputError(subject + " does not exist." + hint_for_missing_file(path));
  if (std::filesystem::is_directory(status))
    throw InputError(subject + " is a directory. Give the path of a file.");

  std::filebuf file;
  if (file.open(path, std::ios::in | std::ios::binary) == nullptr)
    throw InputError(subject + " cannot be opened: " + std::generic_category().message(errno) +
                     ".");
  const std::uintmax_t size_on_disk = std::filesystem::file_size(path, error);
  const std::size_t size = error ? 0 : size_on_disk;

  std::string bytes;
  bool packed = false;
  try
  {
    packed = begins_with_gzip_mark(file);
    if (packed)
    {
      constexpr std::streamsize buffer_size = 1 << 16;
      boost::iostreams::filtering_istreambuf unpacked;
      unpacked.push(boost::iostreams::gzip_decompressor(15, buffer_size), buffer_size);
      unpacked.push(file, buffer_size);
      bytes = read_stream(unpacked, size_limit, 3 * size);
    }
    else
      bytes = read_stream(file, size_limit, size);
  }
  catch (const std::ios_base::failure &)
  {
    throw InputError(subject + (packed ? " holds gzip data that are damaged or cut short. Copy or "
                                         "pack it again."
                                       : " cannot be read to its end."));
  }
  if (bytes.size() > size_limit)
    throw InputError(subject + (packed ? " unpacks to" : " holds") + " more than " +
                     std::to_string(size_limit) +
                     " bytes, far more than expected. Check that it is the right file.");
  return bytes;
}

std::string read_text_file(const std::string &path, const std::string &entry,
                           std::size_t size_limit)
{
  return decode_text(read_file(path, entry, size_limit), path);
}
} // namespace tessera
