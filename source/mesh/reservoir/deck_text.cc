#include "tessera/mesh/reservoir/deck_reader.h"

#include "tessera/support/errors.h"
#include "tessera/support/text.h"

namespace tessera
{
namespace fs = std::filesystem;

void DeckReader::read()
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

std::string DeckReader::place(unsigned line) const
{
  return "Line " + std::to_string(line) + " of \"" + path.string() + "\"";
}

void DeckReader::fail(const std::string &cause) const
{
  throw InputError(place(keyword_line) + ": " + cause);
}

void DeckReader::refuse(const std::string &what) const
{
  fail(what + " may change the flow and is not applied. Remove it if the model holds without, " +
       "or export the grid and its properties with their final values.");
}

void DeckReader::read_keyword()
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
    for (std::string_view word = keyword; !word.empty() && DeckScanner::name_of(word) != "ENDSKIP";
         word = scanner.next())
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

void DeckReader::require_own_property() const
{
  const std::string meant = misspelt_array(keyword);
  if (const std::string_view next = scanner.peek();
      !meant.empty() || next.empty() || DeckScanner::is_name(next))
    fail("the keyword " + in_quotes(keyword) + " is not known, and may change the result." +
         (meant.empty() ? "" : " Did you mean " + in_quotes(meant) + "?") +
         " Remove it with its data, or begin a comment with --.");
}

void DeckReader::skip_records()
{
  std::size_t n = 0;
  for (; n < n_records_of(keyword) ||
         !(scanner.peek().empty() || DeckScanner::is_name(scanner.peek()));
       ++n)
    read_record([](std::string_view /*word*/) {});
  if (n > 0 && progress.section != "RUNSPEC" && deck.given.count(keyword) == 0)
    deck.skipped.push_back(keyword);
}

void DeckReader::skip_remark()
{
  DeckScanner ahead = scanner;
  if (const std::string_view first = ahead.next();
      ahead.line() != scanner.line() || !starts_array(first, ahead))
    scanner.skip_line();
}

bool DeckReader::starts_array(std::string_view word, const DeckScanner &after)
{
  return DeckScanner::is_name(word) && after.peek().find_first_of(".0123456789") == 0 &&
         role_of(DeckScanner::name_of(word)) <= Role::geometry;
}

DeckReader::Words DeckReader::read_words(bool names_arrays)
{
  Words words;
  read_record([&](std::string_view word) { words.push_back(DeckScanner::unquoted(word)); },
              names_arrays);
  return words;
}

std::string DeckReader::title() const
{
  return std::to_string(deck.cells[0]) + " x " + std::to_string(deck.cells[1]) + " x " +
         std::to_string(deck.cells[2]);
}

void DeckReader::read_dimensions()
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

void DeckReader::read_units()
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

void DeckReader::include()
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
  DeckReader(text, progress).read();
  progress.open_files.pop_back();
}

DeckText::DeckText(std::string_view text, const std::string &path,
                   const std::optional<Counts> &cells)
    : for_opm("GRID\n"), cells(cells.value_or(Counts{}))
{
  DeckReader::Progress progress{*this, {path}};
  ++progress.n_lines;
  DeckReader(text, progress).read();
  lacks_later_sections = given.count("RUNSPEC") > 0 && !progress.is_finished;
}
} // namespace tessera
