// The files of GDFILE and IMPORT, which hold named arrays in the format of Eclipse's output.

#include "tessera/mesh/reservoir/deck/contents.h"
#include "tessera/mesh/reservoir/deck/keywords.h"
#include "tessera/support/errors.h"
#include "tessera/support/text.h"

// ADOL-C, which deal.II includes, makes a macro of this name of OPM's.
#undef fdouble
#include <opm/io/eclipse/EclFile.hpp>

#include <fstream>

namespace tessera
{
namespace
{
using Opm::EclIO::EclFile;

/// GDFILE may leave out the extension.
std::filesystem::path with_grid_extension(const std::filesystem::path &file)
{
  for (const char *extension : {"", ".EGRID", ".FEGRID", ".egrid", ".fegrid"})
    if (std::error_code error; std::filesystem::is_regular_file(file.string() + extension, error))
      return file.string() + extension;
  return file;
}

/// An unformatted file begins with the length of a header, whose first byte is 0. OPM would take
/// the first digits of a number for all of it, so a formatted file must end with its line.
EclFile::Formatted format_of(const std::filesystem::path &path)
{
  std::ifstream stream(path, std::ios::binary);
  const bool is_formatted = stream.get() != 0;
  if (is_formatted && stream.seekg(-1, std::ios::end).get() != '\n')
    throw std::runtime_error("The last line has no end.");
  return {is_formatted};
}

class ArrayFileReader
{
public:
  ArrayFileReader(const std::filesystem::path &path, DeckContents &contents)
      : file(path, format_of(path)), list(file.getList()), contents(contents)
  {
  }

  /// A grid file gives the whole grid, whatever the box is. Its other arrays are the results of a
  /// simulator's run, and hold no transmissibilities.
  void read_grid(const DeckKeyword &of)
  {
    if (!file.hasKey("GRIDHEAD") || !file.hasKey("COORD") || !file.hasKey("ZCORN"))
      of.fail("it is no corner-point grid in the EGRID format. Export it as one.");
    if (!file.hasKey("ENDGRID"))
      of.fail("it has no ENDGRID, so it is cut short.");
    if (file.hasKey("LGR"))
      of.refuse("its local grid");
    std::optional<CellArrays::Box> box;
    for (int i = 0; i < static_cast<int>(list.size()); ++i)
      if (const std::string &name = std::get<0>(list[i]); name == "GRIDHEAD")
      {
        read_dimensions({name, of.place}, i, 1);
        box.emplace(contents.arrays->box);
        contents.arrays->end_box();
      }
      else if (name == "GRIDUNIT" || name == "COORD" || name == "ZCORN" || name == "ACTNUM")
        read_array({name, of.place}, i);
    contents.arrays->box = *box;
  }

  /// Each array acts as its keyword would in the text.
  void import(const DeckKeyword &of)
  {
    for (int i = 0; i < static_cast<int>(list.size()); ++i)
      read_array({std::get<0>(list[i]), of.place, of.is_in_edit_section}, i);
  }

private:
  /// Checks the size first, since a damaged header can ask for any amount of memory.
  void require_short(const DeckKeyword &keyword, int i, std::int64_t least) const
  {
    if (const std::int64_t size = std::get<2>(list[i]); size < least || size > 1000)
      keyword.fail(keyword.name + " has " + std::to_string(size) + " values, so it is damaged.");
  }

  void read_dimensions(const DeckKeyword &keyword, int i, unsigned first)
  {
    require_short(keyword, i, first + 3);
    const std::vector<int> &items = file.get<int>(i);
    constexpr std::size_t radial_item = 26;
    if (items.size() > radial_item && items[radial_item] > 0)
      keyword.refuse("a radial grid");
    DeckContents::Counts cells{};
    for (unsigned d = 0; d < 3; ++d)
      if (cells[d] = std::max(0, items[first + d]); cells[d] == 0)
        keyword.fail(keyword.name + " must have three positive counts of cells.");
    contents.set_dimensions(keyword, cells);
  }

  template <typename Number>
  CellArrays::Array values_of(int i)
  {
    const std::vector<Number> &values = file.get<Number>(i);
    return {values.begin(), values.end()};
  }

  void read_array(const DeckKeyword &keyword, int i)
  {
    const KeywordRole role = role_of(keyword.name);
    if (role == KeywordRole::skipped || role == KeywordRole::unknown)
      return contents.skip(keyword.name);
    if (role == KeywordRole::dimensions)
      return read_dimensions(keyword, i, 0);
    if (keyword.name == "GRIDUNIT")
    {
      require_short(keyword, i, 1);
      return contents.set_grid_unit(file.get<std::string>(i)[0]);
    }
    if (role != KeywordRole::array && role != KeywordRole::geometry)
      keyword.refuse(keyword.name);
    const auto &[name, type, size] = list[i];
    contents.check_count(keyword, size);
    CellArrays::Array values = type == Opm::EclIO::INTE   ? values_of<int>(i)
                               : type == Opm::EclIO::REAL ? values_of<float>(i)
                                                          : values_of<double>(i);
    if (values.size() != static_cast<std::size_t>(size) ||
        !std::all_of(values.begin(), values.end(), [](double x) { return std::isfinite(x); }))
      keyword.fail(name + " is cut short, or has a value that is not a finite number.");
    contents.add_array(keyword, std::move(values));
  }

  EclFile file;
  const std::vector<EclFile::EclEntry> list;
  DeckContents &contents;
};
} // namespace

void DeckContents::read_binary(const DeckKeyword &keyword, const std::filesystem::path &file)
{
  const bool is_grid = keyword.name == "GDFILE";
  const std::filesystem::path path = is_grid ? with_grid_extension(file) : file;
  DeckKeyword in_file = keyword;
  in_file.place = keyword.located("the file \"" + path.string() + "\" of " + keyword.name);
  if (std::error_code error; !std::filesystem::is_regular_file(path, error))
    throw InputError(in_file.place + " does not exist.");
  if (std::filesystem::is_empty(path))
    throw InputError(in_file.place + " is empty.");
  try
  {
    ArrayFileReader reader(path, *this);
    is_grid ? reader.read_grid(in_file) : reader.import(in_file);
  }
  catch (const InputError &)
  {
    throw;
  }
  catch (const std::exception &)
  {
    throw InputError(in_file.place + " is damaged or cut short, or is not in the format of " +
                     "Eclipse's output. A file of keywords goes in INCLUDE.");
  }
}
} // namespace tessera
