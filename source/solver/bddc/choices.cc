#include "tessera/solver/bddc/choices.h"

#include "tessera/application/cell_survey.h"
#include "tessera/output/escape.h"
#include "tessera/solver/bddc/space.h"
#include "tessera/support/errors.h"

namespace tessera
{
namespace
{
using Family = MethodInfo::Family;
using Partition = DecompositionSettings::Partition;
using Scaling = BddcSettings::Scaling;

constexpr double facet_threshold = 4;

/// The traces of DG in 3D have many modes just above the lower threshold, which would triple the
/// coarse problem.
double automatic_threshold(const SimulationPlan &plan)
{
  return plan.parameters.dimension == 3 && plan.method.family != Family::facet ? 10
                                                                               : facet_threshold;
}

/// The levels' condition numbers multiply, and eigenproblems on the small levels cost little. Where
/// each face brings one unknown, even a nearly exact level shrinks the problem fast enough.
double automatic_coarse_threshold(const SimulationPlan &plan, double threshold)
{
  return plan.method.family == Family::facet && threshold == 0 ? 1.1 : 2;
}

/// The dimension of the polynomials of total degree @p degree.
double n_polynomials(unsigned dimension, unsigned degree)
{
  double n = 1;
  for (unsigned d = 1; d <= dimension; ++d)
    n = n * (degree + d) / d;
  return n;
}

/// The squares or cubes in a subdomain. The widths are those that measured fastest: smaller
/// subdomains enlarge the coarse problem, and larger ones the dense Schur complements.
double preferred_subdomain_size(const SimulationPlan &plan)
{
  const double trace = unknown_counts(plan).per_interface_facet;
  if (plan.parameters.dimension == 2)
    return std::pow(trace <= 2 ? 20 : (trace <= 4 ? 16 : (trace <= 6 ? 10 : 8)), 2);
  return std::pow(trace <= 1 ? 4.6 : (trace <= 12 ? 4 : 3), 3);
}

/// The sides of a grid's cells in the metric in which the mean coefficient is isotropic.
Point effective_spacing(const SimulationPlan &plan)
{
  const Domain &domain = plan.mesh_builder.domain();
  const Point extent = domain.upper - domain.lower;
  Point logarithms;
  unsigned n = 0;
  for (unsigned sample = 1; sample <= 500; ++sample)
  {
    // The centres of cells, picked by an additive sequence that fills the box evenly.
    Point p = domain.lower;
    for (unsigned d = 0; d < domain.dimension; ++d)
    {
      const double cells = plan.mesh_builder.grid_cells()[d];
      const double t = std::fmod(sample * std::pow(1.2207440846, -1.0 - d), 1);
      p[d] += extent[d] * (std::floor(t * cells) + 0.5) / cells;
    }
    if (plan.mesh_builder.is_in_hole(p) || !plan.problem.coefficient->is_active(p))
      continue;
    const Tensor rho = plan.problem.coefficient->value(p, 0);
    logarithms += Point(std::log(rho[0][0]), std::log(rho[1][1]), std::log(rho[2][2]));
    ++n;
  }
  Point spacing;
  for (unsigned d = 0; d < domain.dimension; ++d)
    spacing[d] = extent[d] / plan.mesh_builder.grid_cells()[d] *
                 std::exp((logarithms[0] - logarithms[d]) / std::max(1U, 2 * n));
  return spacing;
}

Index3 automatic_boxes(const SimulationPlan &plan, double size, double n_cells)
{
  const unsigned dimension = plan.parameters.dimension;
  const Domain &domain = plan.mesh_builder.domain();
  if (!plan.mesh_builder.is_uniform_grid())
  {
    const Point extent = domain.upper - domain.lower;
    const double side = std::pow(extent[0] * extent[1] * (dimension == 3 ? extent[2] : 1) * size *
                                     plan.mesh_builder.cells_per_cube() / n_cells,
                                 1.0 / dimension);
    Index3 boxes{1, 1, 1};
    for (unsigned d = 0; d < dimension; ++d)
      boxes[d] = static_cast<unsigned>(std::clamp(std::round(extent[d] / side), 1.0, n_cells));
    return boxes;
  }
  const Index3 cells = plan.mesh_builder.grid_cells();
  Index3 boxes = choose_boxes(dimension, cells, effective_spacing(plan), size);
  if (plan.method.family == Family::composite && plan.mesh_builder.has_simplices())
    for (unsigned d = 0; d < dimension; ++d)
      while (cells[d] % boxes[d] != 0)
        ++boxes[d];
  return boxes;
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

bool is_rough_patch(const SimulationPlan &plan, const CellData &data, const Mesh::Patch &patch)
{
  const Mesh &mesh = data.mesh;
  EigenvalueBounds bounds;
  for (const unsigned cell : patch.cells)
  {
    bounds.include(data.coefficient(cell), mesh.dimension());
    // A DG form holds the neighbours' traces, and the penalty on them.
    if (plan.method.family != Family::facet && mesh.cell(cell).interface_faces != 0)
      for (const Facet &facet : mesh.facets(cell))
        if (!facet.at_boundary())
          bounds.include(data.coefficient(mesh.local(facet.neighbor)), mesh.dimension());
    if (cell == patch.cells.front() || !plan.mesh_builder.is_uniform_grid())
      if (stretch(mesh.geometry(cell)) > 3 || !mesh.geometry(cell).has_planar_faces())
        return true;
  }
  return bounds.span_more_than(10);
}

bool needs_eigenproblems(const SimulationPlan &plan, const CellData &data)
{
  return any_patch(data.mesh,
                   [&](const Mesh::Patch &patch) { return is_rough_patch(plan, data, patch); });
}

std::pair<std::string, std::string> describe_threshold(double threshold)
{
  return {"adaptive threshold", threshold > 0 ? formatted("%g", threshold) : "off"};
}

void set_scaling(Scaling scaling, BddcChoice &choice)
{
  using Algebraic = substructuring::Scaling;
  using Weights = AssemblyHints::Weights;
  const auto set = [&](const char *name, Algebraic algebraic, Weights weights)
  {
    choice.options.scaling = algebraic;
    choice.hints.weights = weights;
    choice.description.emplace_back("scaling", name);
  };
  switch (scaling)
  {
  case Scaling::multiplicity:
    return set("multiplicity", Algebraic::multiplicity, Weights::none);
  case Scaling::coefficient:
    return set("coefficient", Algebraic::weights, Weights::coefficient);
  case Scaling::stiffness:
    return set("stiffness", Algebraic::stiffness, Weights::none);
  case Scaling::master_slave:
    return set("master-slave", Algebraic::weights, Weights::master_slave);
  case Scaling::face_coefficient:
    return set("face-coefficient", Algebraic::weights, Weights::face_coefficient);
  case Scaling::face_mesh_size:
    return set("face-mesh-size", Algebraic::weights, Weights::face_mesh_size);
  default:
    return set("deluxe", Algebraic::deluxe, Weights::none);
  }
}

void set_constraints(const BddcSettings::Constraints &c, BddcChoice &choice)
{
  using Averages = AssemblyHints::Averages;
  choice.options.vertices = c.vertices;
  choice.options.edges = c.edges;
  choice.options.faces = c.faces || c.two_sided_faces || c.master_faces;
  if (choice.options.faces)
    choice.hints.averages =
        c.faces ? Averages::trace : (c.master_faces ? Averages::master : Averages::two_sided);
  std::string list;
  for (const auto &[name, is_set] : {std::pair{"vertices", c.vertices},
                                     {"edges", c.edges},
                                     {"faces", c.faces},
                                     {"two-sided faces", c.two_sided_faces},
                                     {"master faces", c.master_faces},
                                     {"adaptive", choice.options.threshold > 0}})
    if (is_set)
      list += (list.empty() ? "" : ", ") + std::string(name);
  choice.description.emplace_back("constraints", list);
}
} // namespace

UnknownCounts unknown_counts(const SimulationPlan &plan)
{
  const unsigned dimension = plan.parameters.dimension;
  if (plan.method.family == Family::composite)
    return {1 / plan.mesh_builder.cells_per_cube(), 2};
  if (plan.method.family == Family::discontinuous)
    return {n_polynomials(dimension, plan.degree), 2 * n_polynomials(dimension - 1, plan.degree)};
  const double per_facet = std::pow(plan.degree - plan.method.lowest_degree + 1, dimension - 1);
  return {per_facet * (plan.mesh_builder.has_simplices() ? (dimension + 1) / 2.0 : dimension),
          per_facet};
}

PartitionPlan choose_partition(const SimulationPlan &plan, double n_cells)
{
  const auto &[kind, counts, block_cells] = plan.parameters.decomposition;
  const unsigned dimension = plan.parameters.dimension;
  const MeshBuilder &builder = plan.mesh_builder;
  PartitionPlan result;
  result.kind = kind;
  if (kind == Partition::automatic)
    result.kind =
        counts.size() == dimension || (counts.empty() && builder.is_uniform_grid()) ||
                plan.method.family == Family::composite ||
                plan.parameters.solver.preconditioner == SolverSettings::Preconditioner::bddc_split
            ? Partition::boxes
            : Partition::metis;

  // Even a small mesh is divided once in each direction, so that there is work for several ranks.
  const double n_cubes = n_cells / plan.mesh_builder.cells_per_cube();
  const double size = std::max(
      1.0, std::min(preferred_subdomain_size(plan), std::max(n_cubes / (1U << dimension), 4.0)));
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
    result.grid = automatic_boxes(plan, size, n_cells);
  else if (counts.size() == 1)
    result.grid =
        factor_into_boxes(dimension, counts[0], builder.domain().upper - builder.domain().lower);
  else
    std::copy(counts.begin(), counts.end(), result.grid.begin());

  if (result.kind == Partition::boxes && builder.is_uniform_grid() && !block_cells)
    for (unsigned d = 0; d < dimension; ++d)
      if (result.grid[d] > builder.grid_cells()[d])
        throw InputError("Decomposition/Subdomains makes " + std::to_string(result.grid[d]) +
                         " boxes along " + "xyz"[d] + ", where the mesh has only " +
                         std::to_string(builder.grid_cells()[d]) + " cells. Use fewer, or auto.");
  return result;
}

BddcChoice choose_bddc(const SimulationPlan &plan, const PartitionPlan &partition,
                       const CellData &data)
{
  const BddcSettings &settings = plan.parameters.solver.bddc;
  const unsigned dimension = plan.parameters.dimension;
  const bool is_split =
      plan.parameters.solver.preconditioner == SolverSettings::Preconditioner::bddc_split;
  const bool on_facets = plan.method.family == Family::facet;
  BddcChoice choice;
  substructuring::Options &options = choice.options;
  options.dimension = dimension;
  options.levels = settings.levels.value_or(0);
  options.grid = partition.grid;
  choice.hints.exponent = settings.scaling_exponent;
  choice.hints.grid = plan.mesh_builder.box_grid();

  // Whoever names the coarse space gets just that.
  const bool is_classical = settings.constraints || settings.rotated_q1_coarse_basis || is_split;
  bool is_rough = false;
  if (settings.adaptive_threshold)
    options.threshold = options.coarse_threshold = *settings.adaptive_threshold;
  else
  {
    // In 3D, means do not hold the ragged faces of other partitions than a grid of boxes, nor the
    // many small classes of DG unknowns in boxes under three cells wide.
    const bool is_ragged =
        dimension == 3 &&
        (plan.mesh_builder.box_grid() == nullptr ||
         (!on_facets && static_cast<double>(data.mesh.ids().size()) <
                            27 * plan.mesh_builder.cells_per_cube() * partition.count()));
    is_rough = !is_classical && needs_eigenproblems(plan, data);
    options.threshold = !is_classical && (is_ragged || is_rough) ? automatic_threshold(plan) : 0;
    options.coarse_threshold = automatic_coarse_threshold(plan, options.threshold);
  }
  choice.on_cell_means = uses_cell_means(plan, data, is_rough);
  if (choice.on_cell_means)
  {
    // The means are the first of the coarser levels, and have the traces of a face element.
    if (!settings.adaptive_threshold)
      options.coarse_threshold = options.threshold > 0 ? facet_threshold : 0;
    choice.description = {{"space", "cell-means"}, describe_threshold(options.coarse_threshold)};
    return choice;
  }
  if (dimension == 3 && plan.method.family == Family::discontinuous)
    choice.description.emplace_back("space", "full");
  const bool adaptive = options.threshold > 0;

  // On boxes of face elements, deluxe scaling saves no iterations.
  const bool is_simple =
      is_split ||
      (on_facets && !adaptive && plan.mesh_builder.box_grid() != nullptr &&
       !plan.problem.coefficient->has_inactive_cells() && settings.adaptive_threshold != 0.0);
  set_scaling(settings.scaling == Scaling::automatic && is_simple ? Scaling::coefficient
                                                                  : settings.scaling,
              choice);

  BddcSettings::Constraints constraints;
  constraints.vertices = !on_facets || !plan.mesh_builder.is_uniform_grid();
  constraints.edges = constraints.vertices && dimension == 3 && !adaptive;
  constraints.faces = !adaptive && !is_split;
  set_constraints(settings.constraints.value_or(constraints), choice);
  // The splitting names its corners as means over faces.
  options.faces = options.faces || is_split;
  choice.description.push_back(describe_threshold(options.threshold));
  return choice;
}

Choices describe(const PartitionPlan &partition, unsigned dimension)
{
  if (partition.kind != Partition::boxes)
    return {{"partition", partition.kind == Partition::metis ? "metis" : "forest"}};
  std::string boxes = std::to_string(partition.grid[0]);
  for (unsigned d = 1; d < dimension; ++d)
    boxes += " x " + std::to_string(partition.grid[d]);
  return {{"partition", boxes + " boxes"}};
}
} // namespace tessera
