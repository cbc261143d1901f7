#include "tessera/application/model/traits.h"

#include "tessera/strategy/tuning.h"

#include <limits>

namespace tessera
{
namespace
{
/// The dimension of the polynomials of total degree @p degree.
double n_polynomials(unsigned dimension, unsigned degree)
{
  double n = 1;
  for (unsigned d = 1; d <= dimension; ++d)
    n = n * (degree + d) / d;
  return n;
}

/// For each cell, and for each facet of an interface.
std::pair<double, double> unknown_counts(const Model &model)
{
  const MethodInfo &method = model.method;
  const MeshBuilder &mesh_builder = model.mesh_builder;
  const unsigned degree = model.degree;
  const unsigned dimension = model.settings.dimension;
  if (method.is_cell_centred)
    return {1, 1};
  if (method.family == MethodInfo::Family::composite)
    return {1 / mesh_builder.cells_per_cube(), 2};
  if (method.family == MethodInfo::Family::discontinuous)
    return {n_polynomials(dimension, degree), 2 * n_polynomials(dimension - 1, degree)};
  if (method.family == MethodInfo::Family::continuous)
    return {std::pow(degree, dimension) / mesh_builder.cells_per_cube(),
            std::pow(degree, dimension - 1)};
  const double per_facet = std::pow(degree - method.degrees.lowest + 1, dimension - 1);
  return {per_facet * (mesh_builder.has_simplices() ? (dimension + 1) / 2.0 : dimension),
          per_facet};
}

/// Raises @p bounds to Gershgorin's on the eigenvalues: the largest, and minus the smallest.
void widen_bounds(const Tensor<2, 3> &tensor, unsigned dimension, double *bounds)
{
  for (unsigned d = 0; d < dimension; ++d)
  {
    const double radius = std::abs(tensor[d][(d + 1) % 3]) + std::abs(tensor[d][(d + 2) % 3]);
    bounds[0] = std::max(bounds[0], radius + tensor[d][d]);
    bounds[1] = std::max(bounds[1], radius - tensor[d][d]);
  }
}

constexpr double no_bound = std::numeric_limits<double>::lowest();

/// How far a cell is from a square, a cube or one of their simplices; 1 for those.
double aspect_of(const Geometry &cell)
{
  return std::pow(cell.diameter(), cell.dimension()) / std::abs(determinant(cell.jacobian())) /
         (cell.dimension() == 2 ? 2 : 5.2);
}

/// Collective. See Traits::contrast.
double largest_contrast(const Discretization &discretization)
{
  const ProblemOnMesh &data = discretization.data;
  const Mesh &mesh = data.mesh;

  std::vector<double> bounds(std::size_t{2} * data.decomposition.n_subdomains, no_bound);
  for (unsigned c = 0; c < mesh.n_owned(); ++c)
  {
    double *const own = &bounds[2 * data.decomposition.subdomain(c)];
    widen_bounds(data.coefficient(c), mesh.dimension, own);
    // A DG form holds the neighbours' traces, and the penalty on them.
    if (discretization.model.method.penalizes_jumps())
      for (const Facet &facet : mesh.facets(c))
        if (data.decomposition.is_interface(c, facet))
          widen_bounds(data.coefficient(facet.neighbor), mesh.dimension, own);
  }
  bounds = parallel::maximum(mesh.communicator, std::move(bounds));
  double contrast = 1;
  for (std::size_t i = 0; i < bounds.size(); i += 2)
    if (const double lowest = -bounds[i + 1]; bounds[i] != no_bound)
      contrast = std::max(contrast, lowest > 0 ? bounds[i] / lowest : INFINITY);
  return contrast;
}

/// Collective. See Traits::skewness.
double mean_skewness(const Discretization &discretization)
{
  const Mesh &mesh = discretization.mesh;
  double sum = 0;
  for (unsigned c = 0; c < mesh.n_owned(); ++c)
  {
    const Tensor<2, 3> pull_back = invert(mesh.geometry(c).jacobian());
    const Tensor<2, 3> tensor =
        pull_back * discretization.data.coefficient(c) * transpose(pull_back);
    const Tensor<2, 3> inverse = invert(tensor);
    for (unsigned d = 0; d < mesh.dimension; ++d)
      sum += tensor[d][d] * inverse[d][d];
  }
  return parallel::sum(mesh.communicator, sum) / mesh.dimension / discretization.n_cells();
}
} // namespace

strategy::Traits traits_of(const Model &model, double n_cells)
{
  strategy::Traits traits;
  traits.dimension = model.settings.dimension;
  if (model.method.family == MethodInfo::Family::facet)
    traits.unknowns = strategy::Traits::Unknowns::on_faces;
  if (model.method.family == MethodInfo::Family::discontinuous)
    traits.unknowns = strategy::Traits::Unknowns::in_cells;
  std::tie(traits.unknowns_per_cell, traits.unknowns_per_facet) = unknown_counts(model);
  traits.has_harmonic_weights = model.method.has_harmonic_weights;
  traits.couples_across_layers = model.method.has_isotropic_stabilization;
  traits.n_cells = n_cells;
  traits.has_hubs = model.problem.has_wells_with_rates();
  traits.cells_per_cube = model.mesh_builder.cells_per_cube();
  traits.is_uniform_grid = model.mesh_builder.is_uniform_grid();
  traits.has_inactive_cells = model.problem.coefficient->has_inactive_cells();
  return traits;
}

strategy::Traits traits_of(const Discretization &discretization)
{
  const Mesh &mesh = discretization.mesh;
  strategy::Traits traits = traits_of(discretization.model, discretization.n_cells());
  traits.grid = discretization.partition.grid;
  traits.has_boxes = discretization.model.mesh_builder.box_grid() != nullptr;
  traits.contrast = largest_contrast(discretization);
  const auto is_misshapen = [](const Geometry &cell)
  { return aspect_of(cell) > strategy::tuning::largest_mild_aspect || !cell.has_planar_faces(); };
  traits.has_misshapen_cells = parallel::any(
      mesh.communicator, std::any_of(mesh.geometries.begin(), mesh.geometries.end(), is_misshapen));
  // Only the cell means need it.
  if (traits.unknowns == strategy::Traits::Unknowns::in_cells)
    traits.skewness = mean_skewness(discretization);
  return traits;
}
} // namespace tessera
