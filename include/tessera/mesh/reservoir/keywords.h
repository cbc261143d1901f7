#pragma once

#include "tessera/support/point.h"

#include <string>
#include <string_view>

// ADOL-C, which deal.II includes, makes a macro of this name of OPM's.
#undef fdouble

namespace Opm
{
class Parser;
}

namespace tessera
{
/// What becomes of an Eclipse keyword.
enum class KeywordRole
{
  /// These go to OPM's parser: a number for each cell, a whole one, and the arrays of other sizes.
  array,
  whole_array,
  geometry,
  /// So do these: records that act on arrays, other lists of records, one record, and none.
  operation,
  records,
  record,
  flag,
  /// These are read on the way.
  dimensions,
  units,
  orientation,
  include,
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

KeywordRole role_of(const std::string &keyword);

/// The records that must follow a skipped keyword, and may begin with a word.
std::size_t n_records_of(const std::string &keyword);

/// The array that is applied and has the letters of @p keyword in another order, or nothing.
std::string misspelt_array(const std::string &keyword);

/// OPM applies BOX, EQUALS and the like only to its properties, which some arrays are not. These
/// travel under the name of a thermal conductivity. So does any array that is not needed.
std::string carrier_of(const std::string &array);

const Opm::Parser &opm_parser();

/// Whether @p text holds Eclipse keywords, and not a list of values.
bool is_eclipse_text(std::string_view text, const std::string &path);
} // namespace tessera
