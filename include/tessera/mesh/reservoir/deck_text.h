#pragma once

#include <array>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace tessera
{
/// The keywords of a deck or a GRDECL file that bear on the flow, as one text for OPM's parser.
///
/// That parser reads only plain files with every keyword known and in its section. It follows a
/// circular INCLUDE for ever, expands any repeat count, and drops some operations without a word.
struct DeckText
{
  using Counts = std::array<std::size_t, 3>;

  /// Of one file, unpacked.
  static constexpr std::size_t size_limit = std::size_t{1} << 32;

  /// @p text is that of the file at @p path. Without @p cells, it must give its grid with SPECGRID
  /// or DIMENS. Throws InputError.
  DeckText(std::string_view text, const std::string &path, const std::optional<Counts> &cells);

  struct Keyword
  {
    std::string name;
    /// Such as `Line 3 of "model.inc"`.
    std::string place;
    bool is_in_edit_section;
    /// Where it starts in `for_opm`.
    std::size_t line;
  };

  std::string for_opm;
  std::vector<Keyword> keywords;
  Counts cells{};
  /// The keywords that were met, and the arrays that operations gave values.
  std::set<std::string> given;
  /// METRES, FEET or CM: of the deck, and of the grid if GRIDUNIT names one.
  std::string unit = "METRES", grid_unit;
  /// Keywords with data that are not used, outside RUNSPEC.
  std::vector<std::string> skipped;
  bool lacks_later_sections = false;
};
} // namespace tessera
