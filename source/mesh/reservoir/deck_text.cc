#include "tessera/mesh/reservoir/deck_text.h"

#include "tessera/mesh/reservoir/keywords.h"
#include "tessera/mesh/reservoir/scanner.h"
#include "tessera/support/errors.h"
#include "tessera/support/text.h"

#include <filesystem>
#include <map>

namespace tessera
{
namespace
{
namespace fs = std::filesystem;
using Role = KeywordRole;
using Words = std::vector<std::string>;

/// What all files of a deck share.
struct Progress
{
  DeckText &deck;
  /// The main file, and those that are being included.
  std::vector<fs::path> open_files;
  std::map<std::string, std::string> folders = {};
  std::string section = {};
  std::size_t n_lines = 1, n_includes = 0;
  bool has_box = false, is_finished = false;
};

class FileReader
{
public:
  FileReader(std::string_view text, Progress &progress)
      : scanner(text), path(progress.open_files.back()), progress(progress), deck(progress.deck)
  {
  }

  void read()
  {
    for (std::string_view word = scanner.next(); !word.empty() && !progress.is_finished;
         word = scanner.next())
    {
      keyword = DeckScanner::name_of(word);
      keyword_line = scanner.line();
      if (word == "/")
        skip_remark();
      else if (keyword == "ENDINC")
        return;
      else if (DeckScanner::is_name(word))
        read_keyword();
      else
        fail(in_quotes(word) + " stands where a keyword should. Remove the slash before it if the "
                               "values go on, or begin a comment with --.");
    }
  }

private:
  std::string place(unsigned line) const
  {
    return "Line " + std::to_string(line) + " of \"" + path.string() + "\"";
  }
  [[noreturn]] void fail(const std::string &cause) const
  {
    throw InputError(place(keyword_line) + ": " + cause);
  }
  [[noreturn]] void refuse(const std::string &what) const
  {
    fail(what + " may change the flow and is not applied. Remove it if the model holds without, " +
         "or export the grid and its properties with their final values.");
  }

  void read_keyword()
  {
    switch (const Role role = role_of(keyword))
    {
    case Role::array:
    case Role::whole_array:
    case Role::geometry:
      read_array(role);
      break;
    case Role::operation:
    case Role::records:
    case Role::record:
    case Role::flag:
      pass_records(role);
      break;
    case Role::dimensions:
      read_dimensions();
      break;
    case Role::units:
      read_units();
      break;
    case Role::orientation:
      if (DeckScanner::name_of(join(read_words(), " ")).rfind("INC INC INC DOWN", 0) != 0)
        fail("GDORIENT changes the order of the cells and is not applied. Export the grid as INC "
             "INC INC DOWN.");
      break;
    case Role::include:
      include();
      break;
    case Role::paths:
      for (Words words = read_words(); !words.empty(); words = read_words())
        progress.folders["$" + words.front()] = words.back();
      break;
    case Role::section:
      progress.section = keyword;
      progress.is_finished = deck.given.count("RUNSPEC") > 0 && keyword != "RUNSPEC" &&
                             keyword != "GRID" && keyword != "EDIT";
      break;
    case Role::title:
      scanner.next();
      scanner.skip_line();
      break;
    case Role::skip:
      for (std::string_view word = keyword;
           !word.empty() && DeckScanner::name_of(word) != "ENDSKIP"; word = scanner.next())
        scanner.skip_line();
      break;
    case Role::end:
      progress.is_finished = true;
      break;
    case Role::refused:
      refuse(keyword);
    case Role::unknown:
      require_own_property();
      [[fallthrough]];
    case Role::skipped:
      skip_records();
    }
    deck.given.insert(keyword);
  }

  void require_own_property() const
  {
    const std::string meant = misspelt_array(keyword);
    if (const std::string_view next = scanner.peek();
        !meant.empty() || next.empty() || DeckScanner::is_name(next))
      fail("the keyword " + in_quotes(keyword) + " is not known, and may change the result." +
           (meant.empty() ? "" : " Did you mean " + in_quotes(meant) + "?") +
           " Remove it with its data, or begin a comment with --.");
  }

  void skip_records()
  {
    std::size_t n = 0;
    for (; n < n_records_of(keyword) ||
           !(scanner.peek().empty() || DeckScanner::is_name(scanner.peek()));
         ++n)
      read_record([](std::string_view /*word*/) {});
    if (n > 0 && progress.section != "RUNSPEC" && deck.given.count(keyword) == 0)
      deck.skipped.push_back(keyword);
  }

  /// What follows a slash on its line is a remark, unless it is an array with its data.
  void skip_remark()
  {
    DeckScanner ahead = scanner;
    if (const std::string_view first = ahead.next();
        ahead.line() != scanner.line() || !starts_array(first, ahead))
      scanner.skip_line();
  }

  static bool starts_array(std::string_view word, const DeckScanner &after)
  {
    return DeckScanner::is_name(word) && after.peek().find_first_of(".0123456789") == 0 &&
           role_of(DeckScanner::name_of(word)) <= Role::geometry;
  }

  template <typename Take>
  void read_record(Take take, bool names_arrays = false)
  {
    for (std::string_view word = scanner.next(); word != "/"; word = scanner.next())
    {
      if (word.empty())
        fail(keyword + " has no closing slash. Add it, unless the file is cut short.");
      if (!names_arrays && starts_array(word, scanner))
        fail(keyword + " has no closing slash before " + DeckScanner::name_of(word) + " on line " +
             std::to_string(scanner.line()) + ". Add it.");
      take(word);
    }
    if (names_arrays)
      scanner.skip_line();
    else
      skip_remark();
  }

  Words read_words(bool names_arrays = false)
  {
    Words words;
    read_record([&](std::string_view word) { words.push_back(DeckScanner::unquoted(word)); },
                names_arrays);
    return words;
  }

  void end_line(const std::string &text)
  {
    deck.for_opm += text + '\n';
    ++progress.n_lines;
  }

  void start_keyword(const std::string &name_for_opm)
  {
    deck.keywords.push_back(
        {keyword, place(keyword_line), progress.section == "EDIT", progress.n_lines});
    end_line(name_for_opm);
  }

  std::size_t expected_size() const
  {
    const auto [nx, ny, nz] = deck.cells;
    if (nx == 0)
      fail("the grid of " + keyword + " is not known. Put SPECGRID or DIMENS before it, or set " +
           "Problem/Coefficient/File cells if this is a coefficient file.");
    if (keyword == "COORD")
      return 6 * (nx + 1) * (ny + 1);
    if (keyword.back() == 'V' && keyword[0] == 'D')
      return deck.cells[keyword[1] - 'X'];
    return (keyword == "ZCORN" ? 8 : 1) * nx * ny * nz;
  }

  /// The count and the value of a word such as 20*1.5. An empty value is a default, which OPM
  /// would take as 0 in PERMX, PORO and their kin.
  std::pair<std::size_t, std::string> read_run(std::string_view word, Role role) const
  {
    const std::size_t star = word.find('*');
    const bool repeats = star != std::string_view::npos;
    const std::int64_t count = repeats ? parse_integer(word.substr(0, star)).value_or(0) : 1;
    const std::string_view text = word.substr(repeats ? star + 1 : 0);
    const std::optional<double> value = parse_double(text, true);
    const bool is_whole = role == Role::whole_array;
    if (count < 1 || count > std::int64_t{1} << 40 ||
        (value ? is_whole && (*value != std::floor(*value) || std::abs(*value) > 1e9)
               : !text.empty() || role == Role::geometry || keyword[0] == 'P'))
      throw InputError(place(scanner.line()) + ": " + in_quotes(word) + " in " + keyword +
                       " is not a " + (is_whole ? "whole" : "finite") +
                       " number or a repeat such as 20*1.");
    if (value && is_whole)
      return {count, std::to_string(static_cast<int>(*value))};
    // Fortran may leave out the letter of an exponent.
    return {count, value && text.find_first_of("+-", 1) < text.size() ? exact_text(*value)
                                                                      : std::string(text)};
  }

  /// Equal neighbours become one repeat, which halves the parser's time on most ZCORN.
  void read_array(Role role)
  {
    const std::size_t expected = expected_size();
    if (progress.section == "EDIT" && keyword.rfind("MULT", 0) == 0 &&
        deck.given.count(keyword) > 0)
      refuse("a second " + keyword + " in the EDIT section");
    start_keyword(role == Role::geometry ? keyword : carrier_of(keyword));
    std::size_t total = 0;
    std::pair<std::size_t, std::string> run;
    const auto flush = [&]
    {
      if (run.first > 1 || (run.first == 1 && run.second.empty()))
        deck.for_opm += std::to_string(run.first) + '*';
      deck.for_opm.append(run.second) += ' ';
    };
    read_record(
        [&](std::string_view word)
        {
          auto next =
              word == run.second ? std::pair(std::size_t{1}, run.second) : read_run(word, role);
          total += next.first;
          if (next.second == run.second)
            next.first += run.first;
          else
            flush();
          run = std::move(next);
        });
    flush();
    // The layers below those given follow from them.
    const bool has_layers = role == Role::array && (keyword[0] == 'D' || keyword == "TOPS") &&
                            total > 0 && total % (deck.cells[0] * deck.cells[1]) == 0;
    const bool is_boxed = progress.has_box && role != Role::geometry;
    if (total > expected || (total < expected && !has_layers && !is_boxed))
      fail(keyword + " has " + std::to_string(total) + " values, but a grid of " + title() +
           " cells needs " + std::to_string(expected) +
           ". Check the size of the grid, and that decimals have a point.");
    end_line(total < expected && !is_boxed ? std::to_string(expected - total) + "* /" : "/");
  }

  void pass_records(Role role)
  {
    start_keyword(keyword);
    if (keyword == "BOX" || keyword == "ENDBOX")
      progress.has_box = keyword == "BOX";
    for (bool more = role != Role::flag; more;)
    {
      Words words = read_words(true);
      if (role == Role::operation && !words.empty())
        translate_operation(words);
      for (std::string &word : words)
      {
        const std::size_t star = word.find('*');
        if (star < word.size() && parse_double(word.substr(0, star)).value_or(0) > 100)
          fail(in_quotes(word) + " is more than a record of " + keyword + " can hold.");
        if (word.empty() || word.find_first_not_of("0123456789.+-*eEdD") < word.size() ||
            DeckScanner::is_name(word))
          word = "'" + DeckScanner::name_of(word) + "'";
      }
      end_line(join(words, " ") + " /");
      more = role != Role::record && !words.empty();
    }
  }

  /// Gives the arrays of a record their names for OPM, and refuses what it would drop.
  void translate_operation(Words &words)
  {
    const bool copies = keyword.rfind("COPY", 0) == 0;
    if (words.size() < 2)
      fail("a record of " + keyword + " needs an array and " + (copies ? "another." : "a number."));
    std::string target = DeckScanner::name_of(words[copies ? 1 : 0]);
    target = target == "PORV" && keyword == "MULTIPLY" && !is_given(target) ? "MULTPV" : target;
    const std::string source = copies ? DeckScanner::name_of(words[0]) : target;
    const Role role = role_of(target);
    const bool is_used = role == Role::array || role == Role::whole_array;
    if (role == Role::refused || role == Role::geometry || (is_used && role_of(source) != role) ||
        (role == Role::whole_array && keyword.find("REG") < keyword.size() && !copies))
      refuse(keyword + " of " + source + (copies ? " to " + target : ""));
    if (is_used && keyword.rfind("EQUAL", 0) != 0 && !is_given(source))
      fail(keyword + " uses " + source + " before it has values.");
    deck.given.insert(target);
    words[0] = copies && !is_used ? "NTG" : carrier_of(source);
    words[copies ? 1 : 0] = carrier_of(target);
  }

  bool is_given(const std::string &array) const
  {
    return deck.given.count(array) > 0 || array.rfind("MULT", 0) == 0 || array == "NTG" ||
           array == "ACTNUM";
  }

  std::string title() const
  {
    return std::to_string(deck.cells[0]) + " x " + std::to_string(deck.cells[1]) + " x " +
           std::to_string(deck.cells[2]);
  }

  void read_dimensions()
  {
    Words words;
    for (const std::string &word : read_words())
    {
      const std::size_t star = word.find('*');
      const auto count = star < word.size() ? parse_integer(word.substr(0, star)) : 1;
      words.insert(words.end(), std::clamp<std::int64_t>(count.value_or(1), 1, 5),
                   word.substr(star < word.size() ? star + 1 : 0));
    }
    DeckText::Counts cells{};
    double product = 1;
    for (unsigned d = 0; d < 3; ++d)
    {
      const std::int64_t count = d < words.size() ? parse_integer(words[d]).value_or(0) : 0;
      if (count < 1)
        fail(keyword + " must begin with three positive counts of cells.");
      product *= static_cast<double>(cells[d] = count);
    }
    const std::string counts = join({words[0], words[1], words[2]}, " x ");
    if (words.size() > 3 && DeckScanner::name_of(words.back()).find('T') != std::string::npos)
      fail(keyword + " declares a radial grid, which is not read.");
    if (deck.cells[0] > 0 && deck.cells != cells)
      fail(keyword + " gives " + counts + " cells and not " + title() + ". Correct it, or leave " +
           "Problem/Coefficient/File cells empty if that is set.");
    if (product > std::numeric_limits<int>::max())
      fail(keyword + " gives " + counts + " cells, beyond the limit of 2147483647.");
    deck.cells = cells;
  }

  void read_units()
  {
    if (keyword != "GRIDUNIT")
    {
      deck.unit = keyword == "FIELD" ? "FEET" : (keyword == "LAB" ? "CM" : "METRES");
      return;
    }
    Words words = read_words();
    words.emplace_back("METRES");
    deck.grid_unit = closest_match(words[0], {"METRES", "FEET", "CM"}).value_or("");
  }

  /// A path is relative to the main file, or else to the one that names it.
  void include()
  {
    std::string name = DeckScanner::unquoted(scanner.next(true));
    if (name.empty() || name == "/" || !read_words().empty())
      fail("INCLUDE takes one file and a slash. Put a name with blanks in quotes.");
    for (const auto &[alias, folder] : progress.folders)
      if (name.rfind(alias + "/", 0) == 0)
        name.replace(0, alias.size(), folder);
    std::replace(name.begin(), name.end(), '\\', '/');
    std::error_code error;
    fs::path file = progress.open_files.front().parent_path() / name;
    if (!fs::exists(file, error) && fs::exists(path.parent_path() / name, error))
      file = path.parent_path() / name;
    for (const fs::path &open : progress.open_files)
      if (fs::equivalent(open, file, error))
        fail("INCLUDE is circular: " + in_quotes(name) + " is already being read.");
    if (++progress.n_includes > 10000)
      fail("there are more than 10000 INCLUDE keywords. Check that files are not included twice.");
    std::string text;
    try
    {
      text = read_text_file(file, "INCLUDE", DeckText::size_limit);
    }
    catch (const InputError &cause)
    {
      fail(cause.what());
    }
    progress.open_files.push_back(file);
    FileReader(text, progress).read();
    progress.open_files.pop_back();
  }

  DeckScanner scanner;
  const fs::path path;
  Progress &progress;
  DeckText &deck;
  std::string keyword;
  unsigned keyword_line = 0;
};
} // namespace

DeckText::DeckText(std::string_view text, const std::string &path,
                   const std::optional<Counts> &cells)
    : for_opm("GRID\n"), cells(cells.value_or(Counts{}))
{
  Progress progress{*this, {path}};
  ++progress.n_lines;
  FileReader(text, progress).read();
  lacks_later_sections = given.count("RUNSPEC") > 0 && !progress.is_finished;
}
} // namespace tessera
