#include "tessera/discretization/discretization.h"

#include "tessera/discretization/assembly.h"
#include "tessera/discretization/subdomain_choice.h"
#include "tessera/support/parallel/failure.h"
#include "tessera/support/text.h"

namespace tessera
{
namespace
{
PartitionPlan partition_for(const Model &model, MPI_Comm communicator, double n_cells)
{
  PartitionPlan partition;
  parallel::collectively(communicator, [&] { partition = choose_partition(model, n_cells); });
  return partition;
}
} // namespace

Mesh build_first_mesh(Model &model, MPI_Comm communicator, std::function<void(double)> check_size)
{
  MeshBuilder &builder = model.mesh_builder;
  const Coefficient &coefficient = *model.problem.coefficient;
  MeshBuilder::Predicate is_active;
  if (coefficient.has_inactive_cells())
    is_active = [&](const Point<3> &p) { return coefficient.is_active(p); };
  const PartitionPlan partition = builder.is_uniform_grid()
                                      ? partition_for(model, communicator, builder.base_cells())
                                      : PartitionPlan();
  return builder.build(
      communicator, partition, [&](const Point<3> &p) { return (*model.refine_where)(p) > 0; },
      is_active, std::move(check_size));
}

PartitionPlan plan_partition(const Model &model, const Mesh &mesh)
{
  // A grid was planned box by box, before any cells were left out.
  const MeshBuilder &builder = model.mesh_builder;
  return partition_for(model, mesh.communicator,
                       builder.box_grid() != nullptr ? builder.base_cells()
                                                     : static_cast<double>(mesh.positions.size()));
}

Discretization::Discretization(const Model &model, const Decomposition &decomposition,
                               const PartitionPlan &partition, std::ostream &log)
    : model(model), mesh(decomposition.mesh), partition(partition),
      data(decomposition, model.problem, model.is_connected()),
      method(model.method.create({data, model.degree, model.settings.discretization.penalty,
                                  model.mesh_builder.box_grid(), model.splits_space}))
{
  if (model.method.loses_accuracy != nullptr && !model.mesh_builder.is_uniform_grid())
  {
    std::uint64_t n = 0;
    for (unsigned c = 0; c < mesh.n_owned(); ++c)
      n += model.method.loses_accuracy(mesh.geometry(c)) ? 1 : 0;
    if (n = parallel::sum(mesh.communicator, n); n > 0)
      log << "Warning: " << model.method.name
          << " loses accuracy on distorted hexahedra, and the mesh has " << n
          << ". sipg keeps its order on any cell." << std::endl;
  }

  const double correction = balance_loads(*method, data);
  if (const unsigned n = data.regions.n_floating(); n > 0)
    log << "Note: no Dirichlet side reaches " << counted(n, "region")
        << " of the mesh. There the solution is the one with mean zero." << std::endl;
  if (correction > 1e-10)
    log << "Note: the source was shifted by " << formatted("%.1e", correction)
        << " of its size, to balance the boundary fluxes exactly." << std::endl;
}
} // namespace tessera
