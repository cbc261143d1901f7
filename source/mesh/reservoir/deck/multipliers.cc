#include "tessera/mesh/reservoir/deck/multipliers.h"

#include "tessera/support/text.h"

#include <fnmatch.h>

#include <algorithm>

namespace tessera
{
namespace
{
/// Simulators cut the name of a fault to this length.
constexpr std::size_t short_name_length = 8;

/// By the fault's name: the last factor of the GRID section, and the last of the EDIT section.
using FaultFactors = std::map<std::string, std::array<double, 2>>;

/// The faults that a record of MULTFLT names. Only if none has the whole name, the names are cut.
std::vector<std::string> faults_named(const DeckRecord &record, const FaultFactors &faults,
                                      std::vector<std::string> &warnings)
{
  const std::string pattern = record.word(0);
  std::vector<std::string> by_whole_name, by_short_name;
  for (const auto &[name, factors] : faults)
    if (fnmatch(pattern.c_str(), name.c_str(), 0) == 0)
      by_whole_name.push_back(name);
    else if (name.substr(0, short_name_length) == pattern.substr(0, short_name_length))
      by_short_name.push_back(name);
  const std::string subject = "MULTFLT names the fault " + in_quotes(pattern);
  if (by_whole_name.empty() && by_short_name.empty())
    record.keyword.fail(subject + ", which FAULTS does not define.");
  if (!by_short_name.empty())
    warnings.push_back(record.keyword.located(
        subject + ". Simulators keep 8 letters of a name, so for them that is also " +
        join(by_short_name) +
        (by_whole_name.empty() ? ", and so it is here." : ". Here it is not.")));
  return by_whole_name.empty() ? by_short_name : by_whole_name;
}

/// The face that the last item of a record of FAULTS names.
unsigned face_of_fault(const DeckRecord &record)
{
  const std::string word = record.word(7, "");
  const std::size_t letter = std::string("XYZIJK").find(word.substr(0, 1));
  const std::string sign = word.substr(word.empty() ? 0 : 1);
  if (word.empty() || letter == std::string::npos || (!sign.empty() && sign != "+" && sign != "-"))
    record.fail(7, "a face: X, Y, Z, X-, Y- or Z-");
  return 2 * (letter % 3) + (sign == "-" ? 0 : 1);
}
} // namespace

Multipliers::Multipliers(CellArrays &arrays, const std::vector<DeckRecord> &records,
                         std::vector<std::string> &warnings)
{
  for (unsigned face = 0; face < 6; ++face)
  {
    const std::string name = std::string("MULT") + "XYZ"[face / 2] + (face % 2 == 0 ? "-" : "");
    faces[face] = arrays.take(name);
    const CellArrays::Array edited = arrays.take_edit_factors(name);
    faces[face].resize(std::max(faces[face].size(), edited.size()), 1);
    for (std::size_t cell = 0; cell < edited.size(); ++cell)
      faces[face][cell] *= edited[cell];
  }
  add_faults(arrays, records, warnings);
  add_regions(arrays, records, warnings);
  for (CellArrays::Array &factors : faces)
    if (std::all_of(factors.begin(), factors.end(), [](double factor) { return factor == 1; }))
      factors = {};
}

void Multipliers::add_faults(const CellArrays &arrays, const std::vector<DeckRecord> &records,
                             std::vector<std::string> &warnings)
{
  FaultFactors faults;
  for (const DeckRecord &record : records)
    if (record.keyword.name == "FAULTS")
      faults[record.word(0)] = {1, 1};
  for (const DeckRecord &record : records)
    if (record.keyword.name == "MULTFLT")
    {
      // The third item is a factor on diffusion.
      record.require_at_most(3);
      record.number(2, 1);
      for (const std::string &name : faults_named(record, faults, warnings))
        faults[name][record.keyword.is_in_edit_section ? 1 : 0] = record.number(1, 1);
    }
  for (const DeckRecord &record : records)
    if (record.keyword.name == "FAULTS")
    {
      record.require_at_most(8);
      const auto [of_grid, of_edit] = faults[record.word(0)];
      CellArrays::Array &factors = faces[face_of_fault(record)];
      factors.resize(arrays.size(), 1);
      for (const unsigned cell : CellArrays::Box::read(record, 1, arrays.cells).cells(arrays.cells))
        factors[cell] *= of_grid * of_edit;
    }
}

void Multipliers::add_regions(CellArrays &arrays, const std::vector<DeckRecord> &records,
                              std::vector<std::string> &warnings)
{
  // A record that names no set takes that of the record before it.
  std::string letter = arrays.has("MULTNUM") || !arrays.has("FLUXNUM") ? "M" : "F";
  for (std::size_t r = 0; r < records.size(); ++r)
  {
    const DeckRecord &record = records[r];
    if (record.keyword.name != "MULTREGT")
      continue;
    record.require_at_most(6);
    if (region_sets.empty() && !record.has(5) && arrays.has("MULTNUM") && arrays.has("FLUXNUM"))
      warnings.push_back(record.keyword.located("MULTREGT names no region set, so MULTNUM is "
                                                "taken, as in current OPM Flow. Earlier versions "
                                                "took FLUXNUM. Write M or F as the sixth item."));
    letter = record.word(5, letter.c_str());
    if (region_sets.count(letter) == 0)
      region_sets[letter].numbers = arrays.regions(record.keyword, letter);
    const std::string directions = record.word(3, "XYZ");
    if (directions.find_first_not_of("XYZ") != std::string::npos)
      record.fail(3, "some of the letters X, Y and Z");
    const std::size_t scope = record.choice(4, {"ALL", "NNC", "NONNC", "NOAQUNNC"});
    const std::pair<double, double> pair =
        std::minmax({std::max(record.number(0, -1), -1.0), std::max(record.number(1, -1), -1.0)});

    // A record replaces an earlier one with the same two numbers, even one of another set.
    for (auto &[other_letter, set] : region_sets)
      if (const auto old = set.rules.find(pair); old != set.rules.end() && pair.first >= 0)
      {
        if (other_letter != letter || old->second.directions != directions)
          warnings.push_back(record.keyword.located(
              "this record of MULTREGT replaces an earlier one for the regions " +
              to_text(pair.first) + " and " + to_text(pair.second) +
              ", as in OPM Flow, although that has other directions or another region set."));
        set.rules.erase(old);
      }
    region_sets[letter].rules[pair] = {record.number(2), directions, scope != 1, scope != 2, r};
  }
}

bool Multipliers::empty() const
{
  return region_sets.empty() && std::all_of(faces.begin(), faces.end(),
                                            [](const auto &factors) { return factors.empty(); });
}

double Multipliers::of_faces(std::size_t from, std::size_t to, unsigned d) const
{
  const CellArrays::Array &lower = faces[2 * d], &upper = faces[2 * d + 1];
  return (upper.empty() ? 1 : upper[from]) * (lower.empty() ? 1 : lower[to]);
}

const Multipliers::RegionRule *Multipliers::RegionSet::find(double a, double b) const
{
  const RegionRule *latest = nullptr;
  const auto consider = [&](double first, double second)
  {
    const auto rule = rules.find({first, second});
    if (rule != rules.end() && (latest == nullptr || rule->second.order > latest->order))
      latest = &rule->second;
  };
  consider(std::min(a, b), std::max(a, b));
  for (const double other : {a, b, -1.0})
    if (a != b)
      consider(-1, other);
  return latest;
}

double Multipliers::of_regions(std::size_t a, std::size_t b, std::optional<unsigned> direction,
                               bool are_neighbors) const
{
  double product = 1;
  const auto apply = [&](const RegionRule *rule)
  {
    if (rule != nullptr && (are_neighbors ? rule->for_neighbors : rule->for_others) &&
        (!direction || rule->directions.find("XYZ"[*direction]) != std::string::npos))
      product *= rule->factor;
  };
  for (const auto &[letter, set] : region_sets)
  {
    // Only an inactive cell can lack a number.
    const double first = set.numbers[a], second = set.numbers[b];
    if (std::isnan(first) || std::isnan(second))
      continue;
    apply(set.find(first, first));
    if (first != second)
    {
      apply(set.find(second, second));
      apply(set.find(first, second));
    }
  }
  return product;
}
} // namespace tessera
