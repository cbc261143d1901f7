#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace tessera
{
/// What becomes of an Eclipse keyword.
enum class KeywordRole
{
  /// A number for each cell of the current box.
  array,
  /// An array of another size, which neither boxes nor operations reach.
  geometry,
  /// Records that change arrays, such as those of EQUALS.
  operation,
  box,
  /// These are kept until the whole deck is read: a list of records, one record, or none.
  records,
  record,
  flag,
  dimensions,
  units,
  orientation,
  include,
  binary_file,
  paths,
  section,
  title,
  skip,
  end,
  /// It has no bearing on steady flow of one phase.
  skipped,
  /// It may change the flow, and is not applied.
  refused,
  /// No simulator knows it, so it is the user's own property or a slip.
  unknown
};

/// The keywords that Tessera does not apply are looked up in OPM's list of all keywords.
KeywordRole role_of(const std::string &keyword);

/// What the data after a keyword may begin with.
enum class KeywordData
{
  none,
  numbers,
  words
};

KeywordData data_of(const std::string &keyword);

/// The records that must follow a skipped keyword, and may begin with a word.
std::size_t n_records_of(const std::string &keyword);

/// The keywords of the role `array`.
const std::vector<std::string> &array_names();

/// Whether @p text holds Eclipse keywords, and not a list of values.
bool is_eclipse_text(std::string_view text, const std::string &path);
} // namespace tessera
