#include "tessera/physics/coefficients/field_file.h"
#include "tessera/support/errors.h"
#include "tessera/support/text.h"

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace tessera
{
namespace
{
constexpr std::int64_t most_cells = std::numeric_limits<std::int32_t>::max();

void check_memory(const FieldGrid &grid)
{
  // Four properties, each with a value and a line number, and the three values that stay.
  constexpr double bytes_per_cell = 4 * 12 + 3 * 8;
  const double needed = bytes_per_cell * static_cast<double>(grid.n_kept());
  const double present =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  if (present > 0 && needed > present)
    throw InputError("Reading a coefficient file of " + grid.title() + " cells takes about " +
                     to_text(std::ceil(needed / 1e9)) +
                     " GB on each rank, more than this machine has. Check "
                     "Problem/Coefficient/File cells, or choose fewer File layers.");
}
} // namespace

FieldGrid::FieldGrid(const Counts &cells, const std::string &layers)
    : cells(cells), n_layers(cells[2])
{
  double product = 1;
  for (const std::size_t count : cells)
    product *= static_cast<double>(count);
  if (product > most_cells)
    throw InputError("A coefficient file of " + title() + " cells is beyond the limit of " +
                     std::to_string(most_cells) + " cells. Check Problem/Coefficient/File cells.");

  std::string range = to_lower(trim(layers));
  if (!range.empty() && range != "all")
  {
    const std::string en_dash = "\xE2\x80\x93";
    if (const std::size_t dash = range.find(en_dash); dash != std::string::npos)
      range.replace(dash, en_dash.size(), "-");
    const std::vector<std::string> ends = split(range, '-');
    const auto first = parse_integer(ends.front()), last = parse_integer(ends.back());
    if (ends.size() > 2 || !first || !last || *first < 1 || *last < *first ||
        *last > static_cast<std::int64_t>(cells[2]))
      throw InputError("Problem/Coefficient/File layers cannot be " + in_quotes(layers) +
                       " for a grid of " + title() + " cells. Give all, one layer, or a range " +
                       "within 1-" + std::to_string(cells[2]) + ".");
    first_layer = *first - 1;
    n_layers = *last - *first + 1;
  }
  check_memory(*this);
}

std::optional<FieldGrid::Counts> FieldGrid::parse_counts(const std::string &text)
{
  std::string spaced = to_lower(trim(text));
  if (spaced.empty())
    return std::nullopt;
  std::replace_if(
      spaced.begin(), spaced.end(),
      [](char c) { return c == ',' || c == ';' || c == 'x' || c == '\t'; }, ' ');
  std::vector<std::int64_t> numbers;
  for (const std::string &word : split(spaced, ' '))
    if (!word.empty())
      numbers.push_back(parse_integer(word).value_or(0));
  if (numbers.size() < 2 || numbers.size() > 3 ||
      *std::min_element(numbers.begin(), numbers.end()) < 1)
    throw InputError("Problem/Coefficient/File cells cannot be " + in_quotes(text) +
                     ". Give two or three positive counts, such as \"60, 220, 85\".");
  Counts counts{1, 1, 1};
  std::copy(numbers.begin(), numbers.end(), counts.begin());
  return counts;
}

FieldGrid FieldSource::grid(const std::optional<FieldGrid::Counts> &stated) const
{
  require(cells || stated, "The list of values in \"" + path +
                               "\" does not give its grid. Set Problem/Coefficient/File cells, "
                               "such as \"60, 220, 85\".");
  const FieldGrid result(stated ? *stated : *cells, layers);
  require(!cells || *cells == result.cells,
          "The file \"" + path + "\" has " + result.title() +
              " cells. Correct Problem/Coefficient/File cells, or leave it empty.");
  return result;
}
} // namespace tessera
