#include "tessera/solver/survey.h"

#include "tessera/support/parallel/threads.h"

#include <atomic>
#include <limits>

namespace tessera
{
namespace
{
/// Gershgorin's bounds on the eigenvalues of all the tensors that were included.
class EigenvalueBounds
{
public:
  void include(const Tensor &tensor, unsigned dimension)
  {
    for (unsigned d = 0; d < dimension; ++d)
    {
      const Point &row = tensor[d];
      const double radius = std::abs(row[(d + 1) % 3]) + std::abs(row[(d + 2) % 3]);
      largest = std::max(largest, row[d] + radius);
      smallest = std::min(smallest, row[d] - radius);
    }
  }

  bool span_more_than(double factor) const { return largest > factor * smallest; }

private:
  double largest = 0;
  double smallest = std::numeric_limits<double>::infinity();
};

/// Collective. Whether @p test, which several threads call, holds for a subdomain of any rank.
bool any_patch(const Mesh &mesh, const std::function<bool(const Mesh::Patch &)> &test)
{
  std::atomic<bool> found = false;
  parallel::for_each(mesh.patches().size(),
                     [&](std::size_t p)
                     {
                       if (!found && test(mesh.patches()[p]))
                         found = true;
                     });
  return parallel::any(mesh.communicator(), found);
}

/// How far a cell is from a square, a cube or one of their simplices; 1 for those.
double stretch(const Geometry &geometry)
{
  constexpr std::array<double, 4> of_regular_cell{4, 2, 31.2, 5.2};
  const double diameter = geometry.diameter();
  return diameter * diameter * (geometry.dimension() == 3 ? diameter : 1) /
         std::abs(determinant(geometry.jacobian(reference_centre(geometry.shape)))) *
         (is_simplex(geometry.shape) ? (geometry.dimension() == 3 ? 6 : 2) : 1) /
         of_regular_cell[static_cast<unsigned>(geometry.shape)];
}

bool is_rough_patch(const Model &model, const CellData &data, const Mesh::Patch &patch)
{
  const Mesh &mesh = data.mesh;
  EigenvalueBounds bounds;
  for (const unsigned cell : patch.cells)
  {
    bounds.include(data.coefficient(cell), mesh.dimension());
    // A DG form holds the neighbours' traces, and the penalty on them.
    if (model.method.family != MethodInfo::Family::facet && mesh.cell(cell).interface_faces != 0)
      for (const Facet &facet : mesh.facets(cell))
        if (!facet.at_boundary())
          bounds.include(data.coefficient(mesh.local(facet.neighbor)), mesh.dimension());
    if (cell == patch.cells.front() || !model.mesh_builder.is_uniform_grid())
      if (stretch(mesh.geometry(cell)) > 3 || !mesh.geometry(cell).has_planar_faces())
        return true;
  }
  return bounds.span_more_than(10);
}

bool is_isotropic_cube(const Geometry &geometry, const Tensor &rho, double factor)
{
  if (is_simplex(geometry.shape))
    return false;
  const Tensor pull_back = inverse(geometry.jacobian(reference_centre(geometry.shape)));
  Tensor on_cube;
  for (unsigned d = 0; d < 3; ++d)
    on_cube[d] = pull_back * (rho * pull_back[d]);
  EigenvalueBounds bounds;
  bounds.include(on_cube, 3);
  return !bounds.span_more_than(factor);
}
} // namespace

bool is_rough(const Discretization &discretization)
{
  return any_patch(discretization.mesh, [&](const Mesh::Patch &patch)
                   { return is_rough_patch(discretization.model, discretization.data, patch); });
}

bool has_isotropic_cubes(const Discretization &discretization, double factor)
{
  const Mesh &mesh = discretization.mesh;
  const auto is_isotropic = [&](unsigned cell)
  { return is_isotropic_cube(mesh.geometry(cell), discretization.data.coefficient(cell), factor); };
  return !any_patch(mesh, [&](const Mesh::Patch &patch)
                    { return !std::all_of(patch.cells.begin(), patch.cells.end(), is_isotropic); });
}
} // namespace tessera
