#pragma once

#include "tessera/mesh/reservoir/deck_text.h"
#include "tessera/mesh/reservoir/keywords.h"
#include "tessera/mesh/reservoir/scanner.h"

#include <filesystem>
#include <map>

namespace tessera
{
/// Reads one file of a deck into a DeckText.
class DeckReader
{
public:
  /// What all files of a deck share.
  struct Progress
  {
    DeckText &deck;
    /// The main file, and those that are being included.
    std::vector<std::filesystem::path> open_files;
    std::map<std::string, std::string> folders = {};
    std::string section = {};
    std::size_t n_lines = 1, n_includes = 0;
    bool has_box = false, is_finished = false;
  };

  DeckReader(std::string_view text, Progress &progress)
      : scanner(text), path(progress.open_files.back()), progress(progress), deck(progress.deck)
  {
  }

  void read();

private:
  using Role = KeywordRole;
  using Words = std::vector<std::string>;

  std::string place(unsigned line) const;
  [[noreturn]] void fail(const std::string &cause) const;
  [[noreturn]] void refuse(const std::string &what) const;
  void read_keyword();
  void require_own_property() const;
  void skip_records();
  /// What follows a slash on its line is a remark, unless it is an array with its data.
  void skip_remark();
  static bool starts_array(std::string_view word, const DeckScanner &after);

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

  Words read_words(bool names_arrays = false);
  std::string title() const;
  void read_dimensions();
  void read_units();
  /// A path is relative to the main file, or else to the one that names it.
  void include();

  // In deck_arrays.cc: what goes to OPM.
  void end_line(const std::string &text);
  void start_keyword(const std::string &name_for_opm);
  std::size_t expected_size() const;
  /// The count and the value of a word such as 20*1.5. An empty value is a default, which OPM
  /// would take as 0 in PERMX, PORO and their kin.
  std::pair<std::size_t, std::string> read_run(std::string_view word, Role role) const;
  /// Equal neighbours become one repeat, which halves the parser's time on most ZCORN.
  void read_array(Role role);
  void pass_records(Role role);
  /// Gives the arrays of a record their names for OPM, and refuses what it would drop.
  void translate_operation(Words &words);
  bool is_given(const std::string &array) const;

  DeckScanner scanner;
  const std::filesystem::path path;
  Progress &progress;
  DeckText &deck;
  std::string keyword;
  unsigned keyword_line = 0;
};
} // namespace tessera
