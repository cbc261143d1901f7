#include "tessera/discretization/subdomain_choice.h"

#include "tessera/support/errors.h"
#include "tessera/support/text.h"

namespace tessera
{
namespace
{
using Family = MethodInfo::Family;
using Partition = DecompositionSettings::Partition;

/// METIS takes as long as all the rest of the set-up, but below this only some hundredths of a
/// second. There, and for a given count, it stays, so that stored runs repeat.
constexpr double fewest_cells_for_bisection = 10000;

/// The squares or cubes in a subdomain. The widths are those that measured fastest: smaller
/// subdomains enlarge the coarse problem, and larger ones the dense Schur complements.
double preferred_subdomain_size(const Model &model)
{
  const double trace = model.unknown_counts().per_interface_facet;
  if (model.settings.dimension == 2)
    return std::pow(trace <= 2 ? 20 : (trace <= 4 ? 16 : (trace <= 6 ? 10 : 8)), 2);
  if (model.method.has_isotropic_stabilization)
    return std::pow(5.7, 3);
  return std::pow(trace <= 1 ? 4.6 : (trace <= 12 ? 4 : 3), 3);
}

/// The sides of a grid's cells in the metric in which the mean coefficient is isotropic.
Tensor<1, 3> effective_spacing(const Model &model)
{
  // Boxes that follow the anisotropy then took four times as long on SPE10.
  if (model.settings.dimension == 3 && model.method.has_isotropic_stabilization)
    return Point<3>(1, 1, 1);
  if (model.mesh_builder.is_reservoir())
    return model.mesh_builder.reservoir_means().spacing;
  const Domain &domain = model.mesh_builder.domain();
  const Tensor<1, 3> extent = domain.upper - domain.lower;
  Point<3> logarithms;
  unsigned n = 0;
  for (unsigned sample = 1; sample <= 500; ++sample)
  {
    // The centres of cells, picked by an additive sequence that fills the box evenly.
    Point<3> p = domain.lower;
    for (unsigned d = 0; d < domain.dimension; ++d)
    {
      const double cells = model.mesh_builder.grid_cells()[d];
      const double t = std::fmod(sample * std::pow(1.2207440846, -1.0 - d), 1);
      p[d] += extent[d] * (std::floor(t * cells) + 0.5) / cells;
    }
    if (model.mesh_builder.is_in_hole(p) || !model.problem.coefficient->is_active(p, {}))
      continue;
    const Tensor<2, 3> rho = model.problem.coefficient->value(p, 0);
    logarithms += Point<3>(std::log(rho[0][0]), std::log(rho[1][1]), std::log(rho[2][2]));
    ++n;
  }
  Point<3> spacing;
  for (unsigned d = 0; d < domain.dimension; ++d)
    spacing[d] = extent[d] / model.mesh_builder.grid_cells()[d] *
                 std::exp((logarithms[0] - logarithms[d]) / std::max(1U, 2 * n));
  return spacing;
}

Index3 automatic_boxes(const Model &model, double size, double n_cells)
{
  const unsigned dimension = model.settings.dimension;
  const Domain &domain = model.mesh_builder.domain();
  if (!model.mesh_builder.has_indices())
  {
    const Tensor<1, 3> extent = domain.upper - domain.lower;
    const double side = std::pow(extent[0] * extent[1] * (dimension == 3 ? extent[2] : 1) * size *
                                     model.mesh_builder.cells_per_cube() / n_cells,
                                 1.0 / dimension);
    Index3 boxes{1, 1, 1};
    for (unsigned d = 0; d < dimension; ++d)
      boxes[d] = static_cast<unsigned>(std::clamp(std::round(extent[d] / side), 1.0, n_cells));
    return boxes;
  }
  const Index3 cells = model.mesh_builder.grid_cells();
  Index3 boxes = choose_boxes(dimension, cells, effective_spacing(model), size);
  if (model.method.family == Family::composite && model.mesh_builder.has_simplices())
    for (unsigned d = 0; d < dimension; ++d)
      while (cells[d] % boxes[d] != 0)
        ++boxes[d];
  return boxes;
}
} // namespace

PartitionPlan choose_partition(const Model &model, double n_cells)
{
  const auto &[kind, counts, block_cells] = model.settings.decomposition;
  const unsigned dimension = model.settings.dimension;
  const MeshBuilder &builder = model.mesh_builder;
  PartitionPlan result;
  result.kind = kind;
  if (kind == Partition::automatic)
    result.kind =
        counts.size() == dimension || (counts.empty() && builder.has_indices()) ||
                model.method.family == Family::composite || model.splits_space
            ? Partition::boxes
            : (counts.empty() && n_cells >= fewest_cells_for_bisection ? Partition::bisection
                                                                       : Partition::metis);

  // Even a small mesh is divided once in each direction, so that there is work for several ranks.
  const double n_cubes = n_cells / model.mesh_builder.cells_per_cube();
  const double size = std::max(
      1.0, std::min(preferred_subdomain_size(model), std::max(n_cubes / (1U << dimension), 4.0)));
  double count = 1;
  for (const unsigned factor : counts)
    count *= factor;
  // A mesh that is still to be refined may leave subdomains empty.
  if (count > std::max(n_cells, builder.is_locally_refined() ? 1e6 : 0))
    throw InputError("Decomposition/Subdomains asks for " + formatted("%.0f", count) +
                     " subdomains, but the mesh has only " + formatted("%.0f", n_cells) +
                     " cells. Use fewer, or auto.");

  if (result.kind != Partition::boxes)
    result.grid[0] = counts.empty() ? static_cast<unsigned>(std::ceil(n_cubes / size)) : counts[0];
  else if (counts.empty())
    result.grid = automatic_boxes(model, size, n_cells);
  else if (counts.size() == 1)
    result.grid =
        factor_into_boxes(dimension, counts[0], builder.domain().upper - builder.domain().lower);
  else
    std::copy(counts.begin(), counts.end(), result.grid.begin());

  if (result.kind == Partition::boxes && builder.has_indices() && !block_cells)
    for (unsigned d = 0; d < dimension; ++d)
      if (result.grid[d] > builder.grid_cells()[d])
        throw InputError("Decomposition/Subdomains makes " + std::to_string(result.grid[d]) +
                         " boxes along " + "xyz"[d] + ", where the mesh has only " +
                         std::to_string(builder.grid_cells()[d]) + " cells. Use fewer, or auto.");
  return result;
}

bool has_regular_boxes(const Model &model)
{
  const ModelSettings &settings = model.settings;
  if (settings.mesh.source != MeshSettings::Source::box || !model.mesh_builder.is_uniform_grid() ||
      model.problem.coefficient->has_inactive_cells())
    return false;
  const PartitionPlan partition = choose_partition(model, model.mesh_builder.base_cells());
  bool regular = partition.kind == Partition::boxes;
  // A box border inside a square would put its two triangles into different subdomains.
  if (model.mesh_builder.has_simplices() && !settings.decomposition.cells_per_subdomain)
    for (unsigned d = 0; d < settings.dimension; ++d)
      regular = regular && model.mesh_builder.grid_cells()[d] % partition.grid[d] == 0;
  return regular;
}

std::string describe(const PartitionPlan &partition, unsigned dimension)
{
  if (partition.kind != Partition::boxes)
    return partition.kind == Partition::metis
               ? "metis"
               : (partition.kind == Partition::forest ? "forest" : "bisection");
  std::string boxes = std::to_string(partition.grid[0]);
  for (unsigned d = 1; d < dimension; ++d)
    boxes += " x " + std::to_string(partition.grid[d]);
  return boxes + " boxes";
}
} // namespace tessera
