#include "tessera/mesh/reservoir/deck/keywords.h"

#include "tessera/mesh/reservoir/deck/scanner.h"
#include "tessera/support/text.h"

// ADOL-C, which deal.II includes, makes a macro of this name of OPM's.
#undef fdouble
#include <opm/input/eclipse/Parser/Parser.hpp>
#include <opm/input/eclipse/Parser/ParserKeyword.hpp>

#include <cstdlib>
#include <map>
#include <regex>

namespace tessera
{
namespace
{
using Role = KeywordRole;

const std::map<std::string, Role> &listed_roles()
{
  static const std::map<std::string, Role> roles = []
  {
    std::map<std::string, Role> result;
    for (const auto &[role, names] : std::initializer_list<std::pair<Role, const char *>>{
             {Role::geometry, "COORD ZCORN DXV DYV DZV"},
             {Role::operation, "EQUALS ADD MULTIPLY MINVALUE MAXVALUE COPY OPERATE EQUALREG ADDREG "
                               "MULTIREG COPYREG OPERATER"},
             {Role::box, "BOX ENDBOX"},
             {Role::records, "FAULTS MULTFLT MULTREGT NNC EDITNNC"},
             {Role::record, "PINCH MINPV MINPORV GRIDOPTS"},
             {Role::flag, "PINCHOUT NONNC NOGRAV"},
             {Role::dimensions, "SPECGRID DIMENS"},
             {Role::units, "METRIC FIELD LAB PVT-M GRIDUNIT"},
             {Role::orientation, "GDORIENT"},
             {Role::include, "INCLUDE"},
             {Role::binary_file, "GDFILE IMPORT"},
             {Role::paths, "PATHS"},
             {Role::section, "RUNSPEC GRID EDIT PROPS REGIONS SOLUTION SUMMARY SCHEDULE"},
             {Role::title, "TITLE"},
             {Role::skip, "SKIP"},
             {Role::end, "END ENDINC"},
             {Role::refused, "RADIAL SPIDER DUALPORO DUALPERM"}})
      for (const std::string &name : split(names, ' '))
        result[name] = role;
    for (const std::string &name : array_names())
      result[name] = Role::array;
    return result;
  }();
  return roles;
}

const Opm::ParserKeyword *known_to_opm(const std::string &keyword)
{
  static const Opm::Parser parser = []
  {
    // Debian's parser starts a Python of its own, which the paths of another would make abort.
    unsetenv("PYTHONHOME");
    unsetenv("PYTHONPATH");
    return Opm::Parser();
  }();
  // OPM tries hundreds of patterns on a word that it does not know, so each is looked up once.
  thread_local std::map<std::string, const Opm::ParserKeyword *> answers;
  const auto [answer, is_new] = answers.emplace(keyword.substr(0, 20), nullptr);
  if (is_new && parser.isRecognizedKeyword(answer->first))
    answer->second = &parser.getParserKeywordFromDeckName(answer->first);
  return answer->second;
}
} // namespace

const std::vector<std::string> &array_names()
{
  static const std::vector<std::string> names =
      split("PERMX PERMY PERMZ PORO NTG MULTPV PORV MULTX MULTY MULTZ MULTX- MULTY- MULTZ- TRANX "
            "TRANY TRANZ DX DY DZ TOPS ACTNUM FLUXNUM MULTNUM OPERNUM",
            ' ');
  return names;
}

KeywordRole role_of(const std::string &keyword)
{
  if (const auto listed = listed_roles().find(keyword); listed != listed_roles().end())
    return listed->second;
  // Those of the grid's keywords that concern reports, maps, heat, diffusion, capillarity, analytic
  // aquifers or the simulator's own work.
  static const std::regex harmless(
      "(RPT|DIFF|THC|HEATCR|JFUNC|MAP|MESSAGE|SOLV|ROCK).*|(NO)?(ECHO|WARN)|(NEW|OLD)TRAN|"
      "AQU(ANCON|CT)|(ISOL|PINCH|RESV|COAL)NUM|INIT|NOGGF|GRIDFILE|FILEUNIT|COORDSYS|DEPTH|RHO|"
      "PERMJFUN|DEBUG|ENDSKIP|EXTRAPMS|FORMFEED|COLUMNS|BOUNDARY|DOMAINS|DUMPFLUX|MULTREG[DH]");
  // What other programs call permeabilities and transmissibilities.
  static const std::regex foreign("(PERM|MULT|TRANS?)[XYZIJK]{1,2}-?");
  const std::string name = keyword.substr(0, 20);
  const Opm::ParserKeyword *known = known_to_opm(name);
  if (known == nullptr)
    return std::regex_match(name, foreign) ? Role::refused : Role::unknown;
  const bool acts_on_grid = known->isValidSection("GRID") || known->isValidSection("EDIT");
  return acts_on_grid && !std::regex_match(name, harmless) ? Role::refused : Role::skipped;
}

std::size_t n_records_of(const std::string &keyword)
{
  const Opm::ParserKeyword *known = known_to_opm(keyword);
  return known != nullptr && known->hasFixedSize() ? std::min<std::size_t>(known->getFixedSize(), 1)
                                                   : 0;
}

KeywordData data_of(const std::string &keyword)
{
  switch (role_of(keyword))
  {
  case Role::flag:
  case Role::section:
  case Role::title:
  case Role::skip:
  case Role::end:
    return KeywordData::none;
  case Role::box:
    return keyword == "BOX" ? KeywordData::numbers : KeywordData::none;
  case Role::units:
    return keyword == "GRIDUNIT" ? KeywordData::words : KeywordData::none;
  case Role::record:
    return keyword == "GRIDOPTS" ? KeywordData::words : KeywordData::numbers;
  case Role::array:
  case Role::geometry:
  case Role::dimensions:
    return KeywordData::numbers;
  case Role::skipped:
    if (const Opm::ParserKeyword &known = *known_to_opm(keyword); known.isDataKeyword())
      return KeywordData::numbers;
    else if (known.hasFixedSize() && known.getFixedSize() == 0)
      return KeywordData::none;
    [[fallthrough]];
  default:
    return KeywordData::words;
  }
}

bool is_eclipse_text(std::string_view text, const std::string &path)
{
  const bool named_as_table = to_lower(path).find(".csv", path.rfind('/') + 1) != std::string::npos;
  DeckScanner scanner(text);
  for (std::string_view word = scanner.next(); !word.empty(); word = scanner.next())
  {
    const auto known = DeckScanner::is_name(word) ? listed_roles().find(DeckScanner::name_of(word))
                                                  : listed_roles().end();
    if (known != listed_roles().end() && known->second != Role::section &&
        known->second != Role::units)
    {
      // A table's heading may be a keyword too, but no slash ends a table.
      const unsigned line = scanner.line();
      std::string_view next = scanner.next();
      const bool in_heading = scanner.line() == line && DeckScanner::is_name(next);
      if (!named_as_table && !in_heading && known->first.rfind("PERM", 0) == 0)
        return true;
      while (!next.empty() && (next != "/" || (in_heading && scanner.line() == line)))
        next = scanner.next();
      return !next.empty();
    }
    scanner.skip_line();
  }
  return false;
}
} // namespace tessera
