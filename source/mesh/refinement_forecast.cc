#include "tessera/mesh/refinement_forecast.h"

#include <algorithm>
#include <iterator>

namespace tessera
{
namespace
{
/// Each level then adds an error of about 1 / sqrt(1024) = 3%, and takes a millisecond.
constexpr std::size_t sample_size = 1024;

Point centre(const Corners &cell, unsigned n_corners)
{
  Point sum;
  for (unsigned v = 0; v < n_corners; ++v)
    sum += cell[v];
  return (1.0 / n_corners) * sum;
}

/// The child at the corner @p number.
Corners child(Corners cell, unsigned number, unsigned n_corners)
{
  for (unsigned bit = 1; bit < n_corners; bit *= 2)
    for (unsigned v = 0; v < n_corners; ++v)
      if ((v & bit) != (number & bit))
        cell[v] = 0.5 * (cell[v] + cell[v ^ bit]);
  return cell;
}
} // namespace

double forecast_added_cells(std::vector<Corners> cells, const Refinement &refinement,
                            std::mt19937 &random)
{
  const unsigned n_corners = 1U << refinement.dimension;
  const unsigned n_levels = refinement.uniform_levels + refinement.local_levels;
  const auto stays = [&](const Corners &cell)
  { return !refinement.refines(centre(cell, n_corners)); };
  double added = 0;
  // The number of cells that each of ours stands for.
  double weight = 1;
  for (unsigned level = 0; level < n_levels; ++level)
  {
    if (level >= refinement.uniform_levels)
      cells.erase(std::remove_if(cells.begin(), cells.end(), stays), cells.end());
    const double n_refined = weight * static_cast<double>(cells.size());
    added += n_refined * (n_corners - 1);
    if (cells.empty() || level + 1 == n_levels)
      break;

    std::vector<Corners> sample;
    std::sample(cells.begin(), cells.end(), std::back_inserter(sample), sample_size, random);
    weight = n_refined / static_cast<double>(sample.size());
    cells.clear();
    for (const Corners &parent : sample)
      for (unsigned number = 0; number < n_corners; ++number)
        cells.push_back(child(parent, number, n_corners));
  }
  return added;
}
} // namespace tessera
