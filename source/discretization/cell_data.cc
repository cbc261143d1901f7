#include "tessera/discretization/cell_data.h"

#include "tessera/support/dense/storage.h"
#include "tessera/support/parallel/failure.h"
#include "tessera/support/parallel/threads.h"

#include <sstream>

namespace tessera
{
namespace
{
std::vector<bool> dirichlet_labels(const Problem &problem)
{
  std::vector<bool> labels;
  for (const BoundaryCondition &condition : problem.boundary_conditions)
    labels.push_back(condition.is_dirichlet);
  return labels;
}
} // namespace

CellData::CellData(const Mesh &mesh, const Problem &problem, bool mesh_is_connected)
    : mesh(mesh), problem(problem), regions(mesh, dirichlet_labels(problem), mesh_is_connected),
      source_offsets(regions.size()), varies(problem.coefficient->varies_inside_cells())
{
  const auto sample = [&](unsigned c)
  {
    centre_values[c] = problem.coefficient->value(mesh.geometry(c).centre(), mesh.cell(c).material);
  };
  parallel::collectively(mesh.communicator(),
                         [&]
                         {
                           centre_values.reserve(mesh.n_local());
                           dense::prefer_huge_pages(centre_values.data(),
                                                    mesh.n_local() * sizeof(Tensor));
                           centre_values.resize(mesh.n_local());
                           parallel::for_each_item(mesh.n_local(), sample);
                         });
  locate_point_sources();
}

void CellData::locate_point_sources()
{
  constexpr CellId nowhere = ~CellId{0};
  for (const PointSource &well : problem.point_sources)
  {
    CellId id = nowhere;
    for (unsigned c = 0; c < mesh.n_home() && id == nowhere; ++c)
      if (mesh.geometry(c).contains(well.position))
        id = mesh.cell(c).id;
    id = parallel::minimum(mesh.communicator(), id);
    if (id == nowhere)
    {
      std::ostringstream message;
      message << "Problem/Point sources: no cell of the mesh holds the point (";
      for (unsigned d = 0; d < mesh.dimension(); ++d)
        message << (d > 0 ? ", " : "") << well.position[d];
      message << "). It lies in a hole or in an inactive cell.";
      throw parallel::SharedFailure(parallel::SharedFailure::Cause::input, message.str());
    }
    wells[id].push_back(well);
  }
}

const std::vector<PointSource> &CellData::point_sources(unsigned cell) const
{
  static const std::vector<PointSource> none;
  const auto found = wells.find(mesh.cell(cell).id);
  return found == wells.end() ? none : found->second;
}

Tensor CellData::coefficient(unsigned cell, const Point &p, double &deviation) const
{
  const Tensor &central = centre_values[cell];
  if (!varies)
    return central;
  const Geometry geometry = mesh.geometry(cell);
  const Point middle =
      is_simplex(geometry.shape)
          ? geometry.centre()
          : 0.5 * (geometry.vertices[0] + geometry.vertices[n_vertices(geometry.shape) - 1]);
  // A step towards the middle picks this cell's side of a jump along a face.
  const Tensor value =
      problem.coefficient->value(p + 1e-10 * (middle - p), mesh.cell(cell).material);

  // The largest row sum of |central^-1 value - 1| bounds the change of any energy.
  double change = 0;
  if (central[0][1] == 0 && central[0][2] == 0 && central[1][2] == 0 && value[0][1] == 0 &&
      value[0][2] == 0 && value[1][2] == 0)
    for (unsigned i = 0; i < 3; ++i)
      change = std::max(change, std::abs(value[i][i] / central[i][i] - 1));
  else
  {
    const Tensor inverted = inverse(central);
    for (unsigned i = 0; i < 3; ++i)
    {
      Point row = value * inverted[i];
      row[i] -= 1;
      change = std::max(change, std::abs(row[0]) + std::abs(row[1]) + std::abs(row[2]));
    }
  }
  if (change > 0.5)
    return central;
  deviation = std::max(deviation, change);
  return value;
}
} // namespace tessera
