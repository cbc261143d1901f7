#include "tessera/mesh/refinement_forecast.h"

#include "tessera/support/parallel/communication.h"
#include "tessera/support/parallel/failure.h"

#include <random>

namespace tessera
{
namespace
{
/// Each level then adds an error of about 1 / sqrt(1024) = 3%, and takes a millisecond.
constexpr std::size_t sample_size = 1024;
/// One sample may be unlucky, so a refinement is refused only if so many in a row are too large. By
/// Markov's inequality, all exceed k times the true count with a probability of at most k^-12,
/// whatever the region.
constexpr unsigned forecasts_to_refuse = 12;

Geometry child(const Geometry &parent, unsigned corner)
{
  auto vertices = parent.vertices;
  for (unsigned bit = 1; bit < parent.shape.n_vertices(); bit *= 2)
    for (const unsigned v : parent.shape.vertex_indices())
      if ((v & bit) != (corner & bit))
        vertices[v] = 0.5 * (vertices[v] + vertices[v ^ bit]);
  return {parent.shape, [&](unsigned v) { return vertices[v]; }};
}

double added_cells(std::vector<Geometry> cells, const Refinement &refinement, std::mt19937 &random)
{
  const auto stays = [&](const Geometry &cell) { return !refinement.refines(cell); };
  double added = 0;
  // The number of cells that each of ours stands for.
  double weight = 1;
  for (unsigned level = 0; level < refinement.uniform_levels + refinement.local_levels; ++level)
  {
    if (level >= refinement.uniform_levels)
      cells.erase(std::remove_if(cells.begin(), cells.end(), stays), cells.end());
    if (cells.empty())
      break;
    const double n_refined = weight * static_cast<double>(cells.size());
    added += n_refined * (cells[0].shape.n_vertices() - 1);

    std::vector<Geometry> sample;
    std::sample(cells.begin(), cells.end(), std::back_inserter(sample), sample_size, random);
    weight = n_refined / static_cast<double>(sample.size());
    cells.clear();
    for (const Geometry &parent : sample)
      for (const unsigned corner : parent.shape.vertex_indices())
        cells.push_back(child(parent, corner));
  }
  return added;
}
} // namespace

void check_forecast(MPI_Comm communicator, std::size_t n_cells, const std::vector<Geometry> &cells,
                    const Refinement &refinement, const std::function<void(double)> &check_size)
{
  std::mt19937 random(parallel::this_rank(communicator));
  for (unsigned attempt = 1;; ++attempt)
  {
    double added = 0;
    parallel::collectively(communicator, [&] { added = added_cells(cells, refinement, random); });
    try
    {
      check_size(parallel::sum(communicator, static_cast<double>(n_cells) + added));
      return;
    }
    catch (const parallel::SharedFailure &)
    {
      if (attempt == forecasts_to_refuse)
        throw;
    }
  }
}
} // namespace tessera
