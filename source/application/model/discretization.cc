#include "tessera/application/model/discretization.h"

#include "tessera/application/model/subdomains.h"
#include "tessera/discretization/floating_regions.h"
#include "tessera/discretization/hybrid/inner_products.h"
#include "tessera/discretization/wells/connections.h"
#include "tessera/support/parallel/failure.h"
#include "tessera/support/text.h"

namespace tessera
{
namespace
{
PartitionPlan partition_for(const Model &model, MPI_Comm communicator, double n_cells,
                            bool are_merged)
{
  PartitionPlan partition;
  parallel::collectively(communicator,
                         [&] { partition = choose_partition(model, n_cells, are_merged); });
  return partition;
}

MethodContext context_of(const Model &model, const ProblemOnMesh &data)
{
  return {data, model.degree, model.settings.discretization.penalty, model.mesh_builder.box_grid(),
          model.solver_needs.boundary_traces};
}

/// Collective. Refuses a condition on a part of the boundary that has lost all its faces.
void require_named_boundaries(const ProblemOnMesh &data, const Labels &boundaries,
                              std::ostream &log)
{
  const auto &conditions = data.problem.boundary_conditions;
  std::vector<int> has_faces(conditions.size());
  for (const Facet &facet : data.mesh.facet_list)
    if (data.condition(facet) != nullptr)
      has_faces[facet.label()] = 1;
  for (const auto &[place, label] : data.mesh.inner_labels)
    has_faces[label] = 1;
  has_faces = parallel::maximum(data.mesh.communicator, std::move(has_faces));
  std::map<std::string, int> labels_with_faces;
  for (unsigned label = 0; label < conditions.size(); ++label)
  {
    labels_with_faces[conditions[label].title] += has_faces[label];
    if (data.problem.drop_direction == label / 2 && conditions[label].is_dirichlet &&
        has_faces[label] == 0)
      log << "Warning: nothing can flow through " << boundaries.groups[label].name
          << ", whose cells are all inactive or impermeable." << std::endl;
  }
  for (const auto &[title, n] : labels_with_faces)
    if (n == 0 && !title.empty())
      throw parallel::SharedFailure(parallel::SharedFailure::Cause::input,
                                    title + " has no face, as all cells along it are inactive or "
                                            "impermeable. Give the condition to another side.");
}

/// Collective. How many times as wide as the cells of a file the mesh's are at most, if they are
/// wider at all. A @p resolution of 0 suits any.
std::optional<double> excess_width(const Mesh &mesh, const Tensor<1, 3> &resolution)
{
  double excess = 0;
  for (unsigned d = 0; d < mesh.dimension; ++d)
    for (std::size_t g = 0; g < mesh.geometries.size() && resolution[d] > 0; ++g)
    {
      const Geometry &cell = mesh.geometries[g];
      const auto [low, high] = std::minmax_element(
          cell.vertices.begin(), cell.vertices.begin() + cell.shape.n_vertices(),
          [&](const Point<3> &a, const Point<3> &b) { return a[d] < b[d]; });
      excess = std::max(excess, ((*high)[d] - (*low)[d]) / resolution[d]);
    }
  excess = parallel::maximum(mesh.communicator, excess);
  return excess > 1 + 1e-6 ? std::optional(excess) : std::nullopt;
}

/// Collective. Warns of what the mesh or the method cannot see of the data.
void check_coefficient(const Model &model, const ProblemOnMesh &data, std::ostream &log)
{
  const Mesh &mesh = data.mesh;
  for (const Field *field : data.problem.fields())
    if (const auto excess = excess_width(mesh, field->resolution))
      log << "Warning: the mesh has cells up to " << to_text(*excess, 3)
          << " times as wide as those of the file of " << field->entry
          << ". It sees the file only at its quadrature points. Use a finer mesh." << std::endl;
  if (const auto excess = excess_width(mesh, data.problem.coefficient->resolution))
    log << "Warning: the mesh has cells up to " << to_text(*excess, 3)
        << " times as wide as those of the coefficient file. Each takes the value at its centre, "
           "so barriers and channels may be lost. Use a finer mesh."
        << std::endl;

  bool is_full = false;
  for (unsigned c = 0; c < mesh.n_owned() && model.method.is_cell_centred && !mesh.rock; ++c)
    for (unsigned d = 0; d < 3; ++d)
      is_full = is_full || data.coefficient(c)[d][(d + 1) % 3] != 0;
  if (parallel::any(mesh.communicator, is_full))
    log << "Warning: " << model.method.name
        << " sees only the diagonal of the coefficient. mimetic takes all of it." << std::endl;
}

/// Collective. Says where a reservoir's multipliers change the method.
void note_two_point_cells(const Model &model, const Mesh &mesh, std::ostream &log)
{
  if (!mesh.rock || model.method.is_cell_centred)
    return;
  std::uint64_t n = 0;
  const std::vector<double> &multipliers = mesh.rock->multipliers;
  for (unsigned c = 0; c < mesh.n_owned() && !multipliers.empty(); ++c)
    n += std::any_of(multipliers.begin() + mesh.first_facet[c],
                     multipliers.begin() + mesh.first_facet[c + 1],
                     [](double m) { return m > largest_plain_multiplier; })
             ? 1
             : 0;
  if (n = parallel::sum(mesh.communicator, n);
      n > 0 && model.problem.drop_direction.value_or(0) == 0)
    log << "Note: the deck raises a transmissibility of " << counted(n, "cell") << ". There "
        << model.method.name << " takes the fluxes of two-point." << std::endl;
}
} // namespace

Mesh build_first_mesh(Model &model, MPI_Comm communicator, std::function<void(double)> check_size,
                      Mesh spare)
{
  MeshBuilder &builder = model.mesh_builder;
  const Coefficient &coefficient = *model.problem.coefficient;
  Forest::Predicate is_active;
  if (coefficient.has_inactive_cells())
    is_active = [&](const Point<3> &p, std::optional<unsigned> material)
    { return coefficient.is_active(p, material); };
  const PartitionPlan partition =
      builder.has_indices() ? partition_for(model, communicator, builder.base_cells(), false)
                            : PartitionPlan();
  const auto refines = [&](const Geometry &cell)
  {
    *model.cell_width = cell.diameter() / std::sqrt(cell.dimension());
    return (*model.refine_where)(cell.centre()) > 0;
  };
  return builder.build(communicator, partition, refines, is_active, std::move(check_size),
                       std::move(spare));
}

PartitionPlan plan_partition(const Model &model, const Mesh &mesh, bool are_merged)
{
  // A grid was planned box by box, before any cells were left out.
  if (const MeshBuilder &builder = model.mesh_builder; builder.box_grid() != nullptr)
    if (PartitionPlan plan =
            partition_for(model, mesh.communicator, builder.base_cells(), are_merged);
        plan.kind == DecompositionSettings::Partition::boxes)
      return plan;
  return partition_for(model, mesh.communicator, static_cast<double>(mesh.positions.size()),
                       are_merged);
}

Discretization::Discretization(const Model &model, const Decomposition &decomposition,
                               const PartitionPlan &partition, std::ostream &log)
    : model(model), mesh(decomposition.mesh), partition(partition),
      data(decomposition, model.problem, model.is_connected()),
      method(model.method.create(context_of(model, data)))
{
  connect_wells(*method, model.method, context_of(model, data), data);
  anchor_regions(*method, data);
  gauges.emplace(*method, data);
  require_named_boundaries(data, model.mesh_builder.domain().boundaries, log);
  check_coefficient(model, data, log);
  note_two_point_cells(model, mesh, log);
  if (model.method.loses_accuracy != nullptr && !model.mesh_builder.has_indices())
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
  if (const unsigned n = data.regions.n_floating(); n > 0 && !model.problem.drop_direction)
    log << "Note: no Dirichlet side reaches " << counted(n, "region")
        << " of the mesh. There the solution is the one with mean zero." << std::endl;
  if (correction > 1e-10)
    log << "Note: the source was shifted by " << formatted("%.1e", correction)
        << " of its size, to balance the boundary fluxes exactly." << std::endl;
}
} // namespace tessera
