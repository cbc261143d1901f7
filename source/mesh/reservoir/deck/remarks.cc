#include "tessera/mesh/reservoir/deck/remarks.h"

#include "tessera/mesh/reservoir/deck/keywords.h"
#include "tessera/support/text.h"

namespace tessera
{
namespace
{
bool is_known_keyword(std::string_view word)
{
  return DeckScanner::is_name(word) && role_of(DeckScanner::name_of(word)) != KeywordRole::unknown;
}

/// Or a repeat.
bool is_number(std::string_view word)
{
  return Repeat(word).value.size() < word.size() || parse_double(word, true);
}

bool has_data_on_line(const std::string &keyword, DeckScanner ahead)
{
  std::string_view word = ahead.next_on_line();
  const KeywordData data = data_of(keyword);
  if (word.empty() || data == KeywordData::none)
    return false;
  if (word == "/" || is_number(word))
    return true;
  if (data == KeywordData::numbers)
    return false;
  if (word[0] == '\'' || word[0] == '"' || starts_array(word, ahead))
    return true;
  // Words are data if a slash ends them.
  while (!word.empty() && word != "/")
    word = ahead.next_on_line();
  return word == "/" || ahead.peek() == "/";
}

/// Whether @p word is used as a keyword, and is not the first word of a sentence.
bool starts_keyword(std::string_view word, DeckScanner after)
{
  if (!is_known_keyword(word))
    return false;
  if (has_data_on_line(DeckScanner::name_of(word), after) || !after.has_text_on_line() ||
      is_known_keyword(after.next_on_line()))
    return true;
  after.skip_line();
  return is_number(after.peek());
}
} // namespace

bool starts_array(std::string_view word, const DeckScanner &after)
{
  return DeckScanner::is_name(word) && after.peek().find_first_of(".0123456789") == 0 &&
         role_of(DeckScanner::name_of(word)) <= KeywordRole::geometry;
}

void skip_remark_after_keyword(const std::string &keyword, DeckScanner &scanner)
{
  DeckScanner ahead = scanner;
  const std::string_view word = ahead.next_on_line();
  // In "OIL field", the second word is no keyword: only capitals or data make it one.
  const bool has_keyword = data_of(keyword) == KeywordData::none && starts_keyword(word, ahead) &&
                           (word == DeckScanner::name_of(word) ||
                            data_of(DeckScanner::name_of(word)) != KeywordData::none);
  if (!has_keyword && !has_data_on_line(keyword, scanner))
    scanner.skip_line();
}

void skip_remark_after_slash(DeckScanner &scanner)
{
  DeckScanner ahead = scanner;
  if (const std::string_view word = ahead.next_on_line(); !starts_array(word, ahead))
    scanner.skip_line();
}

void skip_title(DeckScanner &scanner)
{
  const bool is_on_same_line = scanner.has_text_on_line();
  scanner.skip_line();
  DeckScanner ahead = scanner;
  const std::string_view word = ahead.next();
  // The next line is the title, whatever it says. After a blank line, a keyword may follow.
  if (!is_on_same_line && (ahead.line() == scanner.line() + 1 || !starts_keyword(word, ahead)))
    (scanner = ahead).skip_line();
}
} // namespace tessera
