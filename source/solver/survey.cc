#include "tessera/solver/survey.h"

#include <limits>

namespace tessera
{
namespace
{
/// Raises @p bounds to Gershgorin's on the eigenvalues: the largest, and minus the smallest.
void include(const Tensor<2, 3> &tensor, unsigned dimension, double *bounds)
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
double stretch(const Geometry &cell)
{
  return std::pow(cell.diameter(), cell.dimension()) / std::abs(determinant(cell.jacobian())) /
         (cell.dimension() == 2 ? 2 : 5.2);
}
} // namespace

bool is_rough(const Discretization &discretization)
{
  const Mesh &mesh = discretization.mesh;
  const auto is_misshapen = [](const Geometry &cell)
  { return stretch(cell) > 3 || !cell.has_planar_faces(); };
  return parallel::any(mesh.communicator,
                       std::any_of(mesh.geometries.begin(), mesh.geometries.end(), is_misshapen)) ||
         has_rough_coefficient(discretization);
}

bool has_rough_coefficient(const Discretization &discretization)
{
  const ProblemOnMesh &data = discretization.data;
  const Mesh &mesh = data.mesh;

  std::vector<double> bounds(std::size_t{2} * data.decomposition.n_subdomains, no_bound);
  for (unsigned c = 0; c < mesh.n_owned(); ++c)
  {
    double *const own = &bounds[2 * data.decomposition.subdomain(c)];
    include(data.coefficient(c), mesh.dimension, own);
    // A DG form holds the neighbours' traces, and the penalty on them.
    if (discretization.model.method.penalizes_jumps())
      for (const Facet &facet : mesh.facets(c))
        if (data.decomposition.is_interface(c, facet))
          include(data.coefficient(facet.neighbor), mesh.dimension, own);
  }
  bounds = parallel::maximum(mesh.communicator, std::move(bounds));
  for (std::size_t i = 0; i < bounds.size(); i += 2)
    if (bounds[i] / 10 > -bounds[i + 1])
      return true;
  return false;
}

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
} // namespace tessera
