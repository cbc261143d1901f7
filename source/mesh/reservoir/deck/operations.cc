// The part of CellArrays that applies EQUALS, COPY, OPERATE and their kin.

#include "tessera/mesh/reservoir/deck/cell_arrays.h"
#include "tessera/mesh/reservoir/deck/keywords.h"
#include "tessera/mesh/reservoir/deck/scanner.h"
#include "tessera/support/text.h"

namespace tessera
{
namespace
{
/// The new value from the old one r, the source's x, and the two parameters.
using OperateFunction = double(double r, double x, double a, double b);

OperateFunction *operate_function(const DeckRecord &record, std::size_t item)
{
  using Number = double;
  static const std::map<std::string, OperateFunction *> functions{
      {"ABS", [](Number, Number x, Number, Number) { return std::abs(x); }},
      {"ADDX", [](Number, Number x, Number a, Number) { return x + a; }},
      {"COPY", [](Number, Number x, Number, Number) { return x; }},
      {"INV", [](Number, Number x, Number, Number) { return 1 / x; }},
      {"LOG10", [](Number, Number x, Number, Number) { return std::log10(x); }},
      {"LOGE", [](Number, Number x, Number, Number) { return std::log(x); }},
      {"MAXLIM", [](Number, Number x, Number a, Number) { return std::min(x, a); }},
      {"MINLIM", [](Number, Number x, Number a, Number) { return std::max(x, a); }},
      {"MULTA", [](Number, Number x, Number a, Number b) { return a * x + b; }},
      {"MULTIPLY", [](Number r, Number x, Number, Number) { return r * x; }},
      {"MULTP", [](Number, Number x, Number a, Number b) { return a * std::pow(x, b); }},
      {"MULTX", [](Number, Number x, Number a, Number) { return a * x; }},
      {"POLY", [](Number r, Number x, Number a, Number b) { return r + a * std::pow(x, b); }},
      {"SLOG", [](Number, Number x, Number a, Number b) { return std::pow(10, a + b * x); }}};
  std::vector<std::string> names;
  for (const auto &function : functions)
    names.push_back(function.first);
  if (!record.has(item))
    record.fail(item, "one of " + join(names));
  return functions.at(names[record.choice(item, names)]);
}

ValueEdit edit_of_operation(const std::string &keyword, double number)
{
  if (keyword == "EQUALS" || keyword == "EQUALREG")
    return {0, number};
  if (keyword == "ADD" || keyword == "ADDREG")
    return {1, number};
  if (keyword == "MINVALUE")
    return {1, 0, number};
  if (keyword == "MAXVALUE")
    return {1, 0, -INFINITY, number};
  return {number};
}

std::string target_of(const DeckRecord &record)
{
  const std::size_t item = record.keyword.name.rfind("COPY", 0) == 0 ? 1 : 0;
  std::string name = record.word(item);
  if (!DeckScanner::is_name(name))
    record.fail(item, "the name of an array");
  const KeywordRole role = role_of(name);
  if (role != KeywordRole::array && role != KeywordRole::skipped && role != KeywordRole::unknown)
    record.keyword.refuse(record.keyword.name + " of " + name);
  return name;
}
} // namespace

/// A record that gives no box has that of the record before it, and the first has the current one.
void CellArrays::operate(const std::vector<DeckRecord> &records, const std::string &default_regions)
{
  Box latest = box;
  for (const DeckRecord &record : records)
  {
    const std::string &name = record.keyword.name;
    const std::string target = target_of(record);
    std::vector<unsigned> selection;
    if (name == "OPERATER")
    {
      record.require_at_most(7);
      const std::size_t set = record.choice(6, {"OPERNUM", "FLUXNUM", "MULTNUM", "O", "F", "M"});
      selection = select_region(record, 1, std::string(1, "OFM"[set % 3]));
    }
    else if (name.find("REG") != std::string::npos)
    {
      record.require_at_most(4);
      selection = select_region(record, 2, record.word(3, default_regions.c_str()));
    }
    else
    {
      record.require_at_most(name == "OPERATE" ? 11 : 8);
      const std::size_t first = name == "OPERATE" ? 1 : 2;
      for (std::size_t item = first; item < first + 6; ++item)
        latest = record.has(item) ? Box::read(record, first, cells) : latest;
      selection = latest.cells(cells);
    }

    if (name.rfind("COPY", 0) == 0 || name.rfind("OPERATE", 0) == 0)
      apply_function(record, target, selection);
    else
      apply_number(record, target, selection);
    if (role_of(target) != KeywordRole::array)
      unread.emplace(target, record.keyword);
  }
}

std::vector<unsigned> CellArrays::select_region(const DeckRecord &record, std::size_t number_item,
                                                const std::string &letter)
{
  const double number = record.number(number_item);
  const Array &numbers = regions(record.keyword, letter);
  std::vector<unsigned> selection;
  for (std::size_t cell = 0; cell < size(); ++cell)
    if (numbers[cell] == number)
      selection.push_back(cell);
  if (selection.empty())
    warnings.push_back(record.keyword.located(record.keyword.name +
                                              " has no effect, as no cell lies in region " +
                                              to_text(number) + " of the set " + letter + "."));
  return selection;
}

/// An array that Tessera does not use may be computed from one that has no values, and has none
/// itself then.
const CellArrays::Array &CellArrays::source_of(const DeckRecord &record, const std::string &source,
                                               const std::string &target)
{
  const DeckKeyword &keyword = record.keyword;
  const bool is_kept = forgotten.count(source) == 0 && !depends_on_geometry(source);
  const Array *values = is_kept ? readable(keyword, source) : nullptr;
  unread.erase(source);
  if (values != nullptr)
    return *values;
  if (role_of(target) != KeywordRole::array)
  {
    forget(target);
    return writable(keyword, target);
  }
  if (!is_kept)
    keyword.refuse(keyword.name + " of " + source + " to " + target);
  keyword.fail(keyword.name + " uses " + source + " before it has values.");
}

void CellArrays::apply_number(const DeckRecord &record, const std::string &target,
                              const std::vector<unsigned> &selection)
{
  const std::string &name = record.keyword.name;
  const ValueEdit change = edit_of_operation(name, record.number(1));
  if (name.rfind("EQUAL", 0) != 0 && !depends_on_geometry(target))
    source_of(record, target, target);
  edit(record.keyword, target, selection, [&](std::size_t) { return change; });
}

void CellArrays::apply_function(const DeckRecord &record, const std::string &target,
                                const std::vector<unsigned> &selection)
{
  const std::string &name = record.keyword.name;
  if (name.rfind("COPY", 0) == 0)
  {
    const Array &source = source_of(record, record.word(0), target);
    return edit(record.keyword, target, selection,
                [&](std::size_t i) {
                  return ValueEdit{0, source[selection[i]]};
                });
  }
  const std::size_t item = name == "OPERATE" ? 7 : 2;
  OperateFunction *const function = operate_function(record, item);
  const Array &source = source_of(record, record.word(item + 1), target);
  const bool reads_target = record.word(item) == "MULTIPLY" || record.word(item) == "POLY";
  const Array &old = reads_target ? source_of(record, target, target) : source;
  const double a = record.number(item + 2, 0), b = record.number(item + 3, 0);
  edit(record.keyword, target, selection,
       [&](std::size_t i)
       {
         const double value = function(old[selection[i]], source[selection[i]], a, b);
         return ValueEdit{0, std::isfinite(value) ? value : NAN};
       });
}
} // namespace tessera
