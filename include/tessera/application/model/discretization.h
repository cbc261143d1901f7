#pragma once

#include "tessera/application/model/model.h"
#include "tessera/discretization/gauges.h"

#include <ostream>

namespace tessera
{
/// Collective. The first mesh of a simulation; see MeshBuilder::build() for the last two arguments.
Mesh build_first_mesh(Model &model, MPI_Comm communicator, std::function<void(double)> check_size,
                      Mesh spare);

/// Collective. The subdomains that the model asks for on this mesh; see choose_partition().
PartitionPlan plan_partition(const Model &model, const Mesh &mesh, bool are_merged);

/// The problem's data and the method on one decomposed mesh, which must outlive them.
struct Discretization
{
  /// Collective. Prints notes and warnings to @p log. Throws parallel::SharedFailure.
  Discretization(const Model &model, const Decomposition &decomposition,
                 const PartitionPlan &partition, std::ostream &log);
  Discretization(const Discretization &) = delete;
  Discretization &operator=(const Discretization &) = delete;

  double n_cells() const { return static_cast<double>(mesh.positions.size()); }

  const Model &model;
  const Mesh &mesh;
  const PartitionPlan partition;
  ProblemOnMesh data;
  const std::unique_ptr<const Method> method;
  std::optional<Gauges> gauges;
};
} // namespace tessera
