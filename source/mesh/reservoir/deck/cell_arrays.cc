#include "tessera/mesh/reservoir/deck/cell_arrays.h"

#include "tessera/support/grid_index.h"
#include "tessera/support/text.h"

#include <algorithm>
#include <utility>

namespace tessera
{
namespace
{
/// MULTX and its kin, and MULTPV.
bool is_multiplier(const std::string &name)
{
  static const std::set<std::string> names{"MULTX",  "MULTY",  "MULTZ", "MULTX-",
                                           "MULTY-", "MULTZ-", "MULTPV"};
  return names.count(name) > 0;
}

double default_value(const std::string &name)
{
  return is_multiplier(name) || name == "NTG" || name == "ACTNUM" || name == "MULTNUM" ? 1 : NAN;
}
} // namespace

double ValueEdit::operator()(double value) const
{
  return std::clamp(factor == 0 ? offset : factor * value + offset, least, most);
}

ValueEdit ValueEdit::then(const ValueEdit &next) const
{
  const auto [low, high] = std::minmax({next(least), next(most)});
  return {factor * next.factor, ValueEdit{next.factor, next.offset}(offset), low, high};
}

CellArrays::Box CellArrays::Box::read(const DeckRecord &record, std::size_t item,
                                      const Counts &grid)
{
  Box box{};
  for (unsigned d = 0; d < 3; ++d, item += 2)
  {
    box.first[d] = record.has(item) ? record.index(item, grid[d]) : 0;
    const std::size_t last = record.has(item + 1) ? record.index(item + 1, grid[d]) : grid[d] - 1;
    if (last < box.first[d])
      record.fail(item + 1, "at least the item before it");
    box.counts[d] = last + 1 - box.first[d];
  }
  return box;
}

std::vector<unsigned> CellArrays::Box::cells(const Counts &grid) const
{
  std::vector<unsigned> list;
  list.reserve(size());
  for (std::size_t k = first[2]; k < first[2] + counts[2]; ++k)
    for (std::size_t j = first[1]; j < first[1] + counts[1]; ++j)
      for (std::size_t i = first[0]; i < first[0] + counts[0]; ++i)
        list.push_back(lexicographic(Counts{i, j, k}, grid));
  return list;
}

bool CellArrays::depends_on_geometry(const std::string &name)
{
  return name == "PORV" || name == "TRANX" || name == "TRANY" || name == "TRANZ";
}

/// The EDIT section has multipliers of its own. They start at 1 and multiply those of the GRID
/// section at the end, so nothing in EDIT can undo a barrier of GRID.
CellArrays::Array &CellArrays::writable(const DeckKeyword &keyword, const std::string &name)
{
  Array &values =
      arrays[name + (keyword.is_in_edit_section && is_multiplier(name) ? edit_suffix : "")];
  values.resize(size(), default_value(name));
  return values;
}

const CellArrays::Array *CellArrays::readable(const DeckKeyword &keyword, const std::string &name)
{
  complete_sizes(name);
  const bool has_values = has(name) || !std::isnan(default_value(name));
  return has_values ? &writable(keyword, name) : nullptr;
}

/// A cell that has no size of its own takes that of DXV and its kin, or else of the cell above.
void CellArrays::complete_sizes(const std::string &name)
{
  if (name != "DX" && name != "DY" && name != "DZ")
    return;
  const unsigned d = name[1] - 'X';
  if (!has(name) && sizes_along[d].empty())
    return;
  Array &sizes = writable({}, name);
  const std::size_t layer = cells[0] * cells[1];
  for (std::size_t cell = 0; cell < size(); ++cell)
    if (std::isnan(sizes[cell]) && !sizes_along[d].empty())
      sizes[cell] = sizes_along[d][grid_index(cell, cells)[d]];
    else if (std::isnan(sizes[cell]) && cell >= layer)
      sizes[cell] = sizes[cell - layer];
}

void CellArrays::assign(const DeckKeyword &keyword, const Array &values)
{
  std::vector<unsigned> selection = box.cells(cells);
  selection.resize(values.size());
  edit(keyword, keyword.name, selection,
       [&](std::size_t i) {
         return std::isnan(values[i]) ? ValueEdit() : ValueEdit{0, values[i]};
       });

  // The porosity and the permeability of the top layer also fill the gaps below the box.
  const std::size_t layer = cells[0] * cells[1];
  if (keyword.name != "PORO" && keyword.name.rfind("PERM", 0) != 0)
    return;
  Array &array = writable(keyword, keyword.name);
  for (std::size_t i = 0; i < selection.size() && selection[i] < layer; ++i)
    for (std::size_t cell = selection[i] + box.counts[2] * layer; cell < size(); cell += layer)
      array[cell] = std::isnan(array[cell]) ? values[i] : array[cell];
}

const CellArrays::Array &CellArrays::regions(const DeckKeyword &keyword, const std::string &letter)
{
  const std::string name = letter == "M" ? "MULTNUM" : (letter == "F" ? "FLUXNUM" : "OPERNUM");
  if (letter != "M" && letter != "F" && letter != "O")
    keyword.fail(keyword.name + " names the region set " + in_quotes(letter) +
                 ". It must be M, F or O, for MULTNUM, FLUXNUM or OPERNUM.");
  // MULTNUM is 1 by default, but MULTREGT would then have no two regions to act between.
  if (!has(name) && (name != "MULTNUM" || keyword.name == "MULTREGT"))
    keyword.fail(keyword.name + " uses the regions of " + name + ", which has no values. Give " +
                 name + " in the GRID section, or name another set with M, F or O.");
  const Array &numbers = writable(keyword, name);
  const auto active = arrays.find("ACTNUM");
  for (std::size_t cell = 0; cell < size(); ++cell)
    if (numbers[cell] != std::floor(numbers[cell]) &&
        (active == arrays.end() || active->second[cell] != 0))
      keyword.fail(keyword.name + " uses the regions of " + name + ", which gives " +
                   cell_title(cell, cells) + " no whole number.");
  return numbers;
}

CellArrays::Array CellArrays::take(const std::string &name)
{
  complete_sizes(name);
  auto node = arrays.extract(name);
  return node ? std::move(node.mapped()) : Array();
}
} // namespace tessera
