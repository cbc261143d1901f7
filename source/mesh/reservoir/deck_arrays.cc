#include "tessera/mesh/reservoir/deck_reader.h"

#include "tessera/support/errors.h"
#include "tessera/support/text.h"

namespace tessera
{
void DeckReader::end_line(const std::string &text)
{
  deck.for_opm += text + '\n';
  ++progress.n_lines;
}

void DeckReader::start_keyword(const std::string &name_for_opm)
{
  deck.keywords.push_back(
      {keyword, place(keyword_line), progress.section == "EDIT", progress.n_lines});
  end_line(name_for_opm);
}

std::size_t DeckReader::expected_size() const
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

std::pair<std::size_t, std::string> DeckReader::read_run(std::string_view word, Role role) const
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

void DeckReader::read_array(Role role)
{
  const std::size_t expected = expected_size();
  if (progress.section == "EDIT" && keyword.rfind("MULT", 0) == 0 && deck.given.count(keyword) > 0)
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

void DeckReader::pass_records(Role role)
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

void DeckReader::translate_operation(Words &words)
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

bool DeckReader::is_given(const std::string &array) const
{
  return deck.given.count(array) > 0 || array.rfind("MULT", 0) == 0 || array == "NTG" ||
         array == "ACTNUM";
}
} // namespace tessera
