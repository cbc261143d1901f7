#include "tessera/mesh/reservoir/deck/contents.h"

#include "tessera/mesh/reservoir/deck/keywords.h"
#include "tessera/support/grid_index.h"
#include "tessera/support/machine.h"
#include "tessera/support/text.h"

#include <algorithm>
#include <limits>

namespace tessera
{
void DeckContents::set_dimensions(const DeckKeyword &keyword, const Counts &cells)
{
  // An estimate of what reading a corner-point file takes.
  constexpr double bytes_per_cell = 600;
  const std::string subject = keyword.name + " gives " + grid_title(cells) + " cells";
  const double n_cells = 1.0 * cells[0] * cells[1] * cells[2];
  if (arrays && arrays->cells != cells)
    keyword.fail(subject + " and not " + grid_title(arrays->cells) + ". Correct it, or leave " +
                 "Problem/Coefficient/File cells empty if that is set.");
  if (n_cells > std::numeric_limits<int>::max())
    keyword.fail(subject + ", beyond the limit of 2147483647.");
  if (bytes_per_cell * n_cells > machine_memory())
    keyword.fail(subject + ", which take about " +
                 to_text(std::ceil(bytes_per_cell * n_cells / 1e9)) +
                 " GB to read, more than this machine has. Check the counts.");
  if (!arrays)
    arrays.emplace(cells);
}

void DeckContents::set_grid_unit(const std::string &name)
{
  grid_unit = closest_match(name, {"METRES", "FEET", "CM"}).value_or("");
}

CellArrays &DeckContents::arrays_for(const DeckKeyword &keyword)
{
  if (!arrays)
    keyword.fail("the grid of " + keyword.name + " is not known. Put SPECGRID or DIMENS before " +
                 "it, or set Problem/Coefficient/File cells if this is a coefficient file.");
  return *arrays;
}

std::size_t DeckContents::capacity(const DeckKeyword &keyword)
{
  const Counts &cells = arrays_for(keyword).cells;
  if (role_of(keyword.name) == KeywordRole::array)
    return arrays->box.size();
  if (keyword.name == "COORD")
    return 6 * (cells[0] + 1) * (cells[1] + 1);
  return keyword.name == "ZCORN" ? 8 * arrays->size() : cells[keyword.name[1] - 'X'];
}

void DeckContents::check_count(const DeckKeyword &keyword, std::size_t n_values)
{
  const std::string &name = keyword.name;
  const std::size_t expected = capacity(keyword);
  const Counts &box = arrays->box.counts;
  // The layers below those given follow from them.
  const bool may_stop = name == "DX" || name == "DY" || name == "DZ" || name == "TOPS";
  if (n_values == expected ||
      (may_stop && n_values > 0 && n_values < expected && n_values % (box[0] * box[1]) == 0))
    return;
  const bool is_boxed = role_of(name) == KeywordRole::array && box != arrays->cells;
  keyword.fail(name + " has " + std::to_string(n_values) + " values, but a " +
               (is_boxed ? "box of " + grid_title(box) : "grid of " + grid_title(arrays->cells)) +
               " cells needs " + std::to_string(expected) +
               (is_boxed ? ". Check the last BOX, which holds until ENDBOX."
                         : ". Check the size of the grid, and that decimals have a point."));
}

void DeckContents::add_array(const DeckKeyword &keyword, CellArrays::Array values)
{
  if (role_of(keyword.name) == KeywordRole::array)
    arrays->assign(keyword, values);
  else if (keyword.name == "COORD")
    coord = std::move(values);
  else if (keyword.name == "ZCORN")
    zcorn = std::move(values);
  else
    arrays->sizes_along[keyword.name[1] - 'X'] = std::move(values);
}

void DeckContents::skip(const std::string &name)
{
  if (arrays)
    arrays->forget(name);
  if (std::find(skipped.begin(), skipped.end(), name) == skipped.end())
    skipped.push_back(name);
}
} // namespace tessera
