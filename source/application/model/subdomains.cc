#include "tessera/application/model/subdomains.h"

#include "tessera/application/model/traits.h"
#include "tessera/support/errors.h"
#include "tessera/support/text.h"

namespace tessera
{
namespace
{
using Family = MethodInfo::Family;
using Partition = DecompositionSettings::Partition;

/// The sides of a grid's cells in the metric in which the mean coefficient is isotropic.
Tensor<1, 3> effective_spacing(const Model &model)
{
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

Index3 automatic_boxes(const Model &model, const strategy::Traits &traits, double size)
{
  const unsigned dimension = model.settings.dimension;
  const double n_cells = traits.n_cells;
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
  const Tensor<1, 3> spacing = strategy::boxes_follow_anisotropy(traits) ? effective_spacing(model)
                                                                         : Tensor<1, 3>({1, 1, 1});
  Index3 boxes = choose_boxes(dimension, cells, spacing, size);
  // A coarse block that is one subdomain needs no iteration, which is worth a larger subdomain.
  if (const std::optional<Index3> &blocks = model.settings.problem.coarse_blocks)
    for (unsigned d = 0; d < dimension; ++d)
      boxes[d] = (*blocks)[d] * std::max(1U, boxes[d] / 2 / (*blocks)[d]);
  if (model.method.family == Family::composite && model.mesh_builder.has_simplices())
    for (unsigned d = 0; d < dimension; ++d)
      while (cells[d] % boxes[d] != 0)
        ++boxes[d];
  return boxes;
}
} // namespace

PartitionPlan choose_partition(const Model &model, double n_cells, bool are_merged)
{
  const auto &[kind, file, counts, block_cells] = model.settings.decomposition;
  const unsigned dimension = model.settings.dimension;
  const MeshBuilder &builder = model.mesh_builder;
  if (builder.given_partition())
    return {kind.value(), {builder.given_partition()->count(), 1, 1}};
  const strategy::Traits traits = traits_of(model, n_cells);
  const bool needs_boxes = counts.size() == dimension || model.method.family == Family::composite ||
                           model.solver_needs.boxes;
  PartitionPlan result;
  if (kind)
    result.kind = *kind;
  else
    std::tie(result.kind, result.kind_reason) = strategy::choose_partitioner(
        {needs_boxes, !counts.empty(), builder.has_indices(), are_merged}, traits);
  const auto [size, size_reason] = strategy::choose_subdomain_size(traits, are_merged);
  if (counts.empty())
    result.count_reason = size_reason;

  const double n_cubes = n_cells / builder.cells_per_cube();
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
    result.grid = automatic_boxes(model, traits, size);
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

std::string name_of(Partition kind)
{
  constexpr std::array<const char *, 7> names{"boxes", "forest",    "metis", "bisection",
                                              "file",  "materials", "gmsh"};
  return names.at(static_cast<std::size_t>(kind));
}

std::string describe(const PartitionPlan &partition, unsigned dimension)
{
  if (partition.kind != Partition::boxes)
    return name_of(partition.kind);
  std::string boxes = std::to_string(partition.grid[0]);
  for (unsigned d = 1; d < dimension; ++d)
    boxes += " x " + std::to_string(partition.grid[d]);
  return boxes + " boxes";
}
} // namespace tessera
