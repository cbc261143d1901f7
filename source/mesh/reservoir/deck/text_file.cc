// The text of a deck: keywords, records, sections and the files that it includes.

#include "tessera/mesh/reservoir/deck/contents.h"
#include "tessera/mesh/reservoir/deck/keywords.h"
#include "tessera/mesh/reservoir/deck/remarks.h"
#include "tessera/support/errors.h"
#include "tessera/support/text.h"

namespace tessera
{
namespace
{
namespace fs = std::filesystem;

/// What all text files of a deck share.
struct DeckProgress
{
  DeckContents &contents;
  /// The main file, and those that are being included.
  std::vector<fs::path> open_files;
  /// The aliases of PATHS.
  std::map<std::string, std::string> folders = {};
  std::string section = {};
  /// The region set of an operation that names none.
  std::string default_regions = "F";
  std::size_t n_includes = 0;
  bool has_runspec = false, is_finished = false;
  /// Whether the sections after GRID and EDIT have begun.
  bool is_late = false;
};

/// Reads the last of the open files.
class DeckReader
{
public:
  DeckReader(std::string_view text, DeckProgress &progress)
      : scanner(text), path(progress.open_files.back()), progress(progress),
        contents(progress.contents)
  {
  }

  void read()
  {
    for (std::string_view word = scanner.next(); !word.empty() && !progress.is_finished;
         word = scanner.next())
    {
      keyword = {DeckScanner::name_of(word), place(), progress.section == "EDIT"};
      if (word == "/")
        skip_remark_after_slash(scanner);
      else if (keyword.name == "ENDINC")
        return;
      else if (progress.is_late)
        read_late_keyword();
      else if (DeckScanner::is_name(word))
        read_keyword();
      else if (!DeckScanner::has_text(word) && !scanner.has_text_on_line())
        scanner.skip_line();
      else
        keyword.fail(in_quotes(word) + " stands where a keyword should. Remove the slash before "
                                       "it if the values go on, or begin a comment with --.");
    }
  }

private:
  using Role = KeywordRole;
  using Words = std::vector<std::string_view>;

  std::string place() const
  {
    return "Line " + std::to_string(scanner.line()) + " of \"" + path.string() + "\"";
  }

  void read_keyword()
  {
    const Role role = role_of(keyword.name);
    if (role != Role::title && role != Role::refused)
      skip_remark_after_keyword(keyword.name, scanner);
    switch (role)
    {
    case Role::array:
    case Role::geometry:
      return read_array(role);
    case Role::operation:
      return contents.arrays_for(keyword).operate(read_records(), progress.default_regions);
    case Role::box:
      return read_box();
    case Role::records:
    case Role::record:
    case Role::flag:
      return keep_records(role);
    case Role::dimensions:
      return read_dimensions();
    case Role::units:
      return read_units();
    case Role::orientation:
      return read_orientation();
    case Role::include:
      return include();
    case Role::binary_file:
      return contents.read_binary(keyword, read_path(1));
    case Role::paths:
      for (Words words = read_words(); !words.empty(); words = read_words())
        progress.folders["$" + DeckScanner::unquoted(words.front())] =
            DeckScanner::unquoted(words.back());
      return;
    case Role::section:
      return start_section();
    case Role::title:
      return skip_title(scanner);
    case Role::skip:
      for (std::string_view word = keyword.name;
           !word.empty() && DeckScanner::name_of(word) != "ENDSKIP"; word = scanner.next())
        scanner.skip_line();
      return;
    case Role::end:
      progress.is_finished = true;
      return;
    case Role::refused:
      keyword.refuse(keyword.name);
    case Role::unknown:
      require_own_property();
      [[fallthrough]];
    case Role::skipped:
      if (!read_zones())
        skip_records();
    }
  }

  /// The later sections have many keywords with rules of their own. So only the first word of each
  /// line is looked at, and only a few keywords are read.
  void read_late_keyword()
  {
    const std::string &name = keyword.name, &section = progress.section;
    const bool wants_wells = contents.later == LaterSections::wells;
    const Role role = DeckScanner::is_name(name) ? role_of(name) : Role::unknown;
    const auto is_one_of = [&](std::initializer_list<const char *> names)
    { return std::find(names.begin(), names.end(), name) != names.end(); };
    if (role == Role::section || role == Role::end || role == Role::skip || role == Role::title ||
        (role == Role::include && (wants_wells || section == "REGIONS")) ||
        (section == "REGIONS" && (role == Role::box || name == "FIPNUM")))
      return read_keyword();
    if (section == "REGIONS" && role == Role::operation)
      return operate_on_zones();
    if (wants_wells && is_one_of({"PVTW", "DENSITY"}))
    {
      skip_remark_after_keyword(name, scanner);
      return contents.well_records.push_back(read_record());
    }
    if (section == "SCHEDULE" && is_one_of({"WELSPECS", "COMPDAT", "WCONPROD", "WCONINJE"}))
    {
      skip_remark_after_keyword(name, scanner);
      for (DeckRecord &record : read_records())
        contents.well_records.push_back(std::move(record));
      return;
    }
    // The names of reports are those of keywords.
    if (section == "SCHEDULE" && is_one_of({"RPTSCHED", "RPTRST"}))
      return read_until_slash([](std::string_view /*word*/) {}, true);
    progress.is_finished = section == "SCHEDULE" && is_one_of({"TSTEP", "DATES", "TIME"});
    std::vector<std::string> &skipped = contents.skipped_in_schedule;
    if (section == "SCHEDULE" && !progress.is_finished && role != Role::unknown &&
        !scanner.has_text_on_line() && std::count(skipped.begin(), skipped.end(), name) == 0)
      skipped.push_back(name);
    scanner.skip_line();
  }

  /// Returns whether the keyword is FIPNUM and has been read. The flow does not depend on it, so a
  /// fault in it is no error.
  bool read_zones()
  {
    if (keyword.name != "FIPNUM" || contents.later == LaterSections::nothing)
      return false;
    const DeckScanner before = scanner;
    try
    {
      CellArrays &arrays = contents.arrays_for(keyword);
      const auto [values, total] = read_numbers(arrays.box.size(), true);
      if (total != arrays.box.size())
        keyword.fail("FIPNUM has " + std::to_string(total) + " values for " +
                     counted(arrays.box.size(), "cell") + ".");
      arrays.assign(keyword, values);
      return true;
    }
    catch (const InputError &error)
    {
      contents.lost_zones = error.what();
      scanner = before;
      return false;
    }
  }

  /// Applies those records of an operation that change FIPNUM.
  void operate_on_zones()
  {
    skip_remark_after_keyword(keyword.name, scanner);
    std::vector<DeckRecord> kept;
    for (DeckRecord &record : read_records())
      if (record.word(keyword.name.rfind("COPY", 0) == 0 ? 1 : 0, "") == "FIPNUM")
        kept.push_back(std::move(record));
    try
    {
      if (!kept.empty() && keyword.name.rfind("COPY", 0) == 0)
        keyword.fail("COPY to FIPNUM is not applied.");
      contents.arrays_for(keyword).operate(kept, progress.default_regions);
    }
    catch (const InputError &error)
    {
      contents.lost_zones = error.what();
    }
  }

  /// Calls @p take for each word before the next slash.
  template <typename Take>
  void read_until_slash(Take take, bool names_arrays = false)
  {
    for (std::string_view word = scanner.next(); word != "/"; word = scanner.next())
    {
      if (word.empty())
        keyword.fail(keyword.name + " has no closing slash. Add it, unless the file is cut short.");
      if (!names_arrays && starts_array(word, scanner))
        keyword.fail(keyword.name + " has no closing slash before " + DeckScanner::name_of(word) +
                     " on line " + std::to_string(scanner.line()) + ". Add it.");
      take(word);
    }
    if (names_arrays)
      scanner.skip_line();
    else
      skip_remark_after_slash(scanner);
  }

  Words read_words(bool names_arrays = false)
  {
    Words words;
    read_until_slash([&](std::string_view word) { words.push_back(word); }, names_arrays);
    return words;
  }

  DeckRecord read_record() { return {keyword, read_words()}; }

  /// A list ends with an empty record.
  std::vector<DeckRecord> read_records()
  {
    std::vector<DeckRecord> records;
    for (Words words = read_words(true); !words.empty(); words = read_words(true))
      records.emplace_back(DeckKeyword{keyword.name, place(), keyword.is_in_edit_section}, words);
    return records;
  }

  void keep_records(Role role)
  {
    if (role == Role::records)
      for (DeckRecord &record : read_records())
        contents.records.push_back(std::move(record));
    else
      contents.records.emplace_back(keyword, role == Role::record ? read_words() : Words());
    if (keyword.name == "GRIDOPTS")
      progress.default_regions = contents.records.back().number(1, 0) > 0 ? "M" : "F";
  }

  /// Up to @p capacity values, and how many there are in all. Defaults become NaN.
  std::pair<CellArrays::Array, std::size_t> read_numbers(std::size_t capacity, bool has_defaults)
  {
    CellArrays::Array values;
    values.reserve(capacity);
    std::size_t total = 0;
    read_until_slash(
        [&](std::string_view word)
        {
          const Repeat repeat(word);
          const std::optional<double> value =
              repeat.value.empty() && has_defaults ? NAN : parse_double(repeat.value, true);
          if (!value)
            throw InputError(place() + ": " + in_quotes(word) + " in " + keyword.name +
                             " is not a finite number or a repeat such as 20*1.");
          total += repeat.count;
          values.resize(std::min(total, capacity), *value);
        });
    return {std::move(values), total};
  }

  void read_array(Role role)
  {
    auto [values, total] = read_numbers(contents.capacity(keyword), role == Role::array);
    contents.check_count(keyword, total);
    contents.add_array(keyword, std::move(values));
  }

  void read_box()
  {
    CellArrays &arrays = contents.arrays_for(keyword);
    if (keyword.name == "ENDBOX")
      return arrays.end_box();
    const DeckRecord record = read_record();
    record.require_at_most(6);
    arrays.box = CellArrays::Box::read(record, 0, arrays.cells);
  }

  void start_section()
  {
    const std::string &name = progress.section = keyword.name;
    progress.has_runspec = progress.has_runspec || name == "RUNSPEC";
    const bool wants_wells = contents.later == LaterSections::wells;
    progress.is_late = (progress.has_runspec || wants_wells) && name != "RUNSPEC" &&
                       name != "GRID" && name != "EDIT";
    const bool may_have_zones =
        contents.later == LaterSections::zones && (name == "PROPS" || name == "REGIONS");
    progress.is_finished = progress.is_late && !wants_wells && !may_have_zones;
    if (contents.arrays)
      contents.arrays->end_box();
  }

  void read_dimensions()
  {
    const DeckRecord record = read_record();
    DeckContents::Counts cells{};
    for (unsigned d = 0; d < 3; ++d)
      if (const std::int64_t count = parse_integer(record.word(d, "")).value_or(0); count > 0)
        cells[d] = count;
      else
        keyword.fail(keyword.name + " must begin with three positive counts of cells.");
    if ((record.word(3, "") + record.word(4, "")).find('T') != std::string::npos)
      keyword.fail(keyword.name + " declares a radial grid, which is not read.");
    contents.set_dimensions(keyword, cells);
  }

  void read_units()
  {
    if (keyword.name == "GRIDUNIT")
      contents.set_grid_unit(read_record().word(0, "METRES"));
    else
      contents.units = keyword.name;
  }

  void read_orientation()
  {
    const DeckRecord record = read_record();
    for (std::size_t item = 0; item < 4; ++item)
      if (record.word(item, "") != (item < 3 ? "INC" : "DOWN"))
        keyword.fail("GDORIENT changes the order of the cells and is not applied. Export the grid "
                     "as INC INC INC DOWN.");
  }

  /// A path is relative to the main file, or else to the one that names it. Up to @p n_options more
  /// items may follow it.
  fs::path read_path(std::size_t n_options)
  {
    std::string name = DeckScanner::unquoted(scanner.next(true));
    if (name.empty() || name == "/" || read_words().size() > n_options)
      keyword.fail(keyword.name + " takes one file and a slash. Put a name with blanks in quotes.");
    for (const auto &[alias, folder] : progress.folders)
      if (name.rfind(alias + "/", 0) == 0)
        name.replace(0, alias.size(), folder);
    std::replace(name.begin(), name.end(), '\\', '/');
    std::error_code error;
    const fs::path beside_main = progress.open_files.front().parent_path() / name;
    const fs::path beside_this = path.parent_path() / name;
    return fs::exists(beside_main, error) || !fs::exists(beside_this, error) ? beside_main
                                                                             : beside_this;
  }

  void include()
  {
    const fs::path file = read_path(0);
    std::error_code error;
    for (const fs::path &open : progress.open_files)
      if (fs::equivalent(open, file, error))
        keyword.fail("INCLUDE is circular: " + in_quotes(file.filename().string()) +
                     " is already being read.");
    if (++progress.n_includes > 10000)
      keyword.fail(
          "there are more than 10000 INCLUDE keywords. Check that files are not included twice.");
    std::string text;
    try
    {
      text = read_text_file(file, "INCLUDE", DeckContents::size_limit);
    }
    catch (const InputError &cause)
    {
      keyword.fail(cause.what());
    }
    progress.open_files.push_back(file);
    DeckReader(text, progress).read();
    progress.open_files.pop_back();
  }

  /// A keyword that nobody knows must have data, and must not be an array's with its letters mixed.
  void require_own_property() const
  {
    const std::string &name = keyword.name;
    std::string meant;
    for (const std::string &array : array_names())
      if (std::is_permutation(array.begin(), array.end(), name.begin(), name.end()))
        meant = " Did you mean " + in_quotes(array) + "?";
    if (const std::string_view next = scanner.peek();
        !meant.empty() || next.empty() || DeckScanner::is_name(next))
      keyword.fail("the keyword " + in_quotes(name) + " is not known, and may change the result." +
                   meant + " Remove it with its data, or begin a comment with --.");
  }

  void skip_records()
  {
    // A rule between two keywords is no record.
    const auto has_record = [&]
    {
      DeckScanner ahead = scanner;
      const std::string_view word = ahead.next();
      return !DeckScanner::is_name(word) &&
             (word == "/" || DeckScanner::has_text(word) || ahead.has_text_on_line());
    };
    std::size_t n = 0;
    for (; n < n_records_of(keyword.name) || has_record(); ++n)
      read_until_slash([](std::string_view /*word*/) {});
    if (n > 0 && progress.section != "RUNSPEC")
      contents.skip(keyword.name);
  }

  DeckScanner scanner;
  const fs::path path;
  DeckProgress &progress;
  DeckContents &contents;
  DeckKeyword keyword;
};
} // namespace

void DeckContents::read_text(std::string_view text, const std::string &path)
{
  DeckProgress progress{*this, {path}};
  try
  {
    DeckReader(text, progress).read();
  }
  catch (const InputError &error)
  {
    if (!progress.is_late || later == LaterSections::wells)
      throw;
    lost_zones = error.what();
  }
  lacks_later_sections = progress.has_runspec && !progress.is_finished && !progress.is_late;
}
} // namespace tessera
