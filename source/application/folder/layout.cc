#include "tessera/application/folder/layout.h"

#include "tessera/support/errors.h"
#include "tessera/support/text.h"

#include <set>
#include <utility>

namespace tessera
{
FolderLayout::FolderLayout(const std::filesystem::path &given)
{
  namespace fs = std::filesystem;
  std::error_code error;
  require(fs::is_directory(given, error), "Folder: " + given.string() + " is no folder.");
  subdomains = fs::is_directory(given / subdomains, error) ? given / subdomains : given;
  // A name that is missing everywhere is reported where an export has it.
  const fs::path name = std::exchange(rhs, given / rhs);
  const fs::path whole = fs::weakly_canonical(subdomains, error);
  if (fs::exists(subdomains / name, error))
    rhs = subdomains / name;
  else if (!fs::exists(rhs, error) && whole.filename() == ExportedFiles::subfolder &&
           subdomains == given)
    rhs = whole.parent_path() / name;
}

std::pair<std::uint64_t, std::uint64_t> FolderLayout::find_subdomains() const
{
  std::set<std::uint64_t> numbers;
  std::error_code error;
  for (const auto &item : std::filesystem::directory_iterator(subdomains, error))
  {
    const std::string stem = item.path().stem();
    const std::uint64_t n = parse_integer(stem.substr(stem.find('-') + 1)).value_or(0);
    if (item.path() == matrix(n) || item.path() == dofs(n))
      numbers.insert(n);
  }
  require(!numbers.empty(), "Folder: " + subdomains.string() +
                                " has no subdomains. Each needs the files matrix-N.mtx and "
                                "dofs-N.txt, where N is 0, 1, 2 and so on.");
  const std::uint64_t first = std::min<std::uint64_t>(*numbers.begin(), 1);
  for (std::uint64_t n = first; n <= *numbers.rbegin(); ++n)
    for (const std::string &file : {matrix(n), dofs(n)})
      require(std::filesystem::exists(file, error),
              "Folder: the file " + file + " is missing, although the subdomains go up to " +
                  std::to_string(*numbers.rbegin()) + ".");
  return {first, numbers.size()};
}
} // namespace tessera
