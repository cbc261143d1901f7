#include "tessera/discretization/model.h"

#include "tessera/solver/bddc/choices.h"
#include "tessera/solver/bddc/space.h"
#include "tessera/support/errors.h"

namespace tessera
{
namespace
{
using Family = MethodInfo::Family;
using Partition = DecompositionSettings::Partition;
using Preconditioner = SolverSettings::Preconditioner;
using Scaling = BddcSettings::Scaling;

void require(bool condition, const std::string &message)
{
  if (!condition)
    throw InputError(message);
}

unsigned checked_degree(const Parameters &parameters, const MethodInfo &method)
{
  const unsigned degree = parameters.discretization.degree.value_or(method.default_degree);
  const std::string range = method.lowest_degree == method.highest_degree
                                ? "only degree " + std::to_string(method.lowest_degree)
                                : "degrees " + std::to_string(method.lowest_degree) + " to " +
                                      std::to_string(method.highest_degree);
  require(method.lowest_degree <= degree && degree <= method.highest_degree,
          "Discretization/Degree is " + std::to_string(degree) + ", but " + method.name + " has " +
              range + ".");
  return degree;
}

/// Returns @p parameters if the mesh and the decomposition go together.
const Parameters &with_checked_mesh(const Parameters &parameters)
{
  const MeshSettings &mesh = parameters.mesh;
  const DecompositionSettings &decomposition = parameters.decomposition;
  const bool from_file = mesh.source == MeshSettings::Source::file;
  const bool refined = mesh.local_refinements > 0 || mesh.adaptive_cycles > 0;
  const bool has_boxes = decomposition.subdomains.size() == parameters.dimension;

  require(mesh.local_refinements == 0 || !mesh.refine_where.empty(),
          "Mesh/Local refinements needs Mesh/Refine where, an expression that is positive where "
          "cells are to be refined.");
  const unsigned deepest = Forest::deepest_level(parameters.dimension);
  require(mesh.local_refinements + 1.0 * mesh.global_refinements <= deepest,
          "Mesh/Global refinements and Mesh/Local refinements add up to more than the " +
              std::to_string(deepest) + " levels that a forest can have.");
  require(decomposition.subdomains.size() <= 1 || has_boxes,
          "Decomposition/Subdomains needs one count, or one number of boxes for each direction.");
  require(!has_boxes || decomposition.partition == Partition::automatic ||
              decomposition.partition == Partition::boxes,
          "Decomposition/Subdomains gives boxes, but the forest and metis partitions take one "
          "count. Give a count, or set Decomposition/Partition to boxes.");

  if (decomposition.cells_per_subdomain)
    require(mesh.source == MeshSettings::Source::box && !refined && has_boxes &&
                !(mesh.simplices && parameters.dimension == 3),
            "Decomposition/Cells per subdomain works on a box of triangles, quadrilaterals or "
            "hexahedra with no local refinement, and needs the boxes in Decomposition/Subdomains.");
  if (mesh.diagonals != MeshSettings::Diagonals::rising)
    require(
        !from_file && mesh.simplices && parameters.dimension == 2 && has_boxes,
        "Mesh/Diagonals can be turned on a 2D box with Mesh/Cell shape = simplex, and needs the "
        "boxes in Decomposition/Subdomains.");
  if (mesh.source == MeshSettings::Source::l_shape)
    for (unsigned d = 0; d < parameters.dimension; ++d)
      require(mesh.cells[d] % 2 == 0 || (mesh.global_refinements > 0 && !mesh.simplices),
              "Mesh/Cells must be even for the l-shape, whose notch starts in the middle.");
  return parameters;
}

/// Whether the subdomains are boxes with equally many cells that fill a box.
bool has_regular_boxes(const SimulationPlan &plan)
{
  const Parameters &parameters = plan.parameters;
  if (parameters.mesh.source != MeshSettings::Source::box || !plan.mesh_builder.is_uniform_grid() ||
      plan.problem.coefficient->has_inactive_cells())
    return false;
  const PartitionPlan partition = choose_partition(plan, plan.mesh_builder.base_cells());
  bool regular = partition.kind == Partition::boxes;
  // A box border inside a square would put its two triangles into different subdomains.
  if (plan.mesh_builder.has_simplices() && !parameters.decomposition.cells_per_subdomain)
    for (unsigned d = 0; d < parameters.dimension; ++d)
      regular = regular && plan.mesh_builder.grid_cells()[d] % partition.grid[d] == 0;
  return regular;
}

void check_method(const SimulationPlan &plan)
{
  const Parameters &parameters = plan.parameters;
  const Family family = plan.method.family;
  require(family != Family::facet || !parameters.discretization.penalty,
          "Discretization/Penalty is a number, but " + plan.method.name +
              " has no penalty. Set it to auto, or choose a DG method such as sipg.");
  require(family != Family::facet || !parameters.decomposition.cells_per_subdomain,
          "Decomposition/Cells per subdomain makes meshes that do not match, which " +
              plan.method.name + " cannot join. Use composite-dg or a DG method such as sipg.");
  require(
      family != Family::composite ||
          (has_regular_boxes(plan) &&
           !(plan.mesh_builder.has_simplices() && parameters.dimension == 3)),
      "Discretization/Method: composite-dg works on a box of triangles, quadrilaterals or "
      "hexahedra with no local refinement, divided evenly into boxes. On other meshes use sipg.");
  const bool needs_penalty = plan.method.name != "cdg";
  require(!needs_penalty || parameters.discretization.penalty.value_or(1) > 0,
          "Discretization/Penalty must be positive for " + plan.method.name +
              "; only cdg is stable without one. Set it to auto.");
}

void check_split(const SimulationPlan &plan)
{
  const Parameters &parameters = plan.parameters;
  const BddcSettings &bddc = parameters.solver.bddc;
  // ldg and cdg put only one of the two traces on the interface.
  require(parameters.dimension == 2 && plan.method.family == Family::discontinuous &&
              plan.degree > 0 && plan.method.name != "ldg" && plan.method.name != "cdg",
          "Solver/Preconditioner: bddc-split works in 2D with sipg, ip, br2 and brezzi from degree "
          "1. Otherwise use bddc.");
  require(parameters.mesh.source != MeshSettings::Source::file &&
              choose_partition(plan, plan.mesh_builder.base_cells()).kind == Partition::boxes,
          "Solver/Preconditioner: bddc-split works on a box or an l-shape with "
          "Decomposition/Partition = boxes. Use bddc on other meshes.");
  if (const auto &cells = parameters.decomposition.cells_per_subdomain)
    require(
        (*cells)[0] % (*cells)[1] == 0 || (*cells)[1] % (*cells)[0] == 0,
        "Decomposition/Cells per subdomain: bddc-split needs one number to be a multiple of the "
        "other. Use bddc for other ratios.");
  if (const auto &c = bddc.constraints)
    require(
        c->vertices && !c->edges && !c->faces && !c->two_sided_faces && !c->master_faces,
        "Solver/BDDC/Constraints: bddc-split constrains the subdomains' corners. Set it to auto "
        "or vertices.");
}

void check_bddc(const SimulationPlan &plan)
{
  const BddcSettings &bddc = plan.parameters.solver.bddc;
  const Family family = plan.method.family;
  const bool master_slave = bddc.scaling == Scaling::master_slave ||
                            bddc.scaling == Scaling::face_coefficient ||
                            bddc.scaling == Scaling::face_mesh_size;
  require(!master_slave || family == Family::composite,
          "Solver/BDDC/Scaling: master-slave, face-coefficient and face-mesh-size work with "
          "composite-dg. The other methods have multiplicity, coefficient, stiffness and deluxe.");
  require(bddc.scaling_exponent == 1 || bddc.scaling == Scaling::coefficient,
          "Solver/BDDC/Scaling exponent applies only to Solver/BDDC/Scaling = coefficient.");
  if (const auto &c = bddc.constraints)
  {
    require(
        int{c->faces} + int{c->two_sided_faces} + int{c->master_faces} <= 1,
        "Solver/BDDC/Constraints can have only one of faces, two-sided faces and master faces.");
    require(
        !c->two_sided_faces || family != Family::facet,
        "Solver/BDDC/Constraints: two-sided faces works with the DG methods and composite-dg. " +
            plan.method.name + " has one trace on a face, so use faces.");
    require(!c->master_faces || family == Family::composite,
            "Solver/BDDC/Constraints: master faces works with composite-dg. Use faces.");
  }
  if (bddc.rotated_q1_coarse_basis)
  {
    const auto &conditions = plan.problem.boundary_conditions;
    require(
        family == Family::facet && plan.degree == plan.method.lowest_degree &&
            has_regular_boxes(plan) && !plan.mesh_builder.has_simplices() &&
            std::all_of(conditions.begin(), conditions.end(),
                        [](const BoundaryCondition &c) { return c.is_dirichlet; }) &&
            (!bddc.constraints || bddc.constraints->faces) &&
            bddc.adaptive_threshold.value_or(0) == 0,
        "Solver/BDDC/Coarse basis: rotated-q1 works with rannacher-turek or lowest-order "
        "raviart-thomas on a uniform box of tensor cells, with box subdomains, Dirichlet data on "
        "all sides, face constraints and no adaptive threshold. Otherwise use energy-minimal.");
  }
}

void check_solver(const SimulationPlan &plan)
{
  const SolverSettings &solver = plan.parameters.solver;
  const OutputSettings &output = plan.parameters.output;
  const bool is_bddc = solver.preconditioner == Preconditioner::bddc;
  require(is_bddc || solver.criterion != SolverSettings::Criterion::interface,
          "Solver/Stopping criterion: interface works with bddc, the only preconditioner that "
          "iterates on the interface. Use error or full.");
  require(!output.interface_fields || (is_bddc && output.write_vtu),
          "Output/Interface fields needs Solver/Preconditioner = bddc and Output/Format = vtu.");
  require(
      output.coarse_basis_functions.empty() || (is_bddc && output.write_vtu),
      "Output/Coarse basis functions needs Solver/Preconditioner = bddc and Output/Format = vtu.");
  check_space(plan);
  if (solver.preconditioner == Preconditioner::bddc_split)
    check_split(plan);
  if (is_bddc || solver.preconditioner == Preconditioner::bddc_split)
    check_bddc(plan);
}

std::optional<Expression> optional_expression(const std::string &text, const std::string &entry,
                                              unsigned dimension)
{
  return text.empty() ? std::nullopt : std::optional(Expression(text, entry, dimension));
}
} // namespace

SimulationPlan::SimulationPlan(const Parameters &given)
    : parameters(with_checked_mesh(given)), method(find_method(given.discretization.method)),
      degree(checked_degree(given, method)),
      mesh_builder(given.dimension, given.mesh, given.decomposition,
                   !method.highest_simplex_degree || degree > *method.highest_simplex_degree),
      problem(given.problem, mesh_builder.domain()),
      refine_where(
          optional_expression(given.mesh.refine_where, "Mesh/Refine where", given.dimension))
{
  check_method(*this);
  check_solver(*this);
}

std::vector<std::string> SimulationPlan::notes() const
{
  std::vector<std::string> all = mesh_builder.notes();
  for (const std::string &note : problem.coefficient->notes())
    all.push_back(note);
  if (refine_where && parameters.mesh.local_refinements == 0)
    all.emplace_back("Mesh/Refine where has no effect while Mesh/Local refinements is 0.");
  if (!parameters.mesh.file.empty() && parameters.mesh.source != MeshSettings::Source::file)
    all.emplace_back("Mesh/File is not read unless Mesh/Source = file.");
  if (degree == 0 && method.family == Family::discontinuous)
    all.emplace_back(
        "DG of degree 0 is stable, but does not converge to the solution on most meshes.");
  return all;
}

bool SimulationPlan::is_connected() const
{
  return parameters.mesh.source != MeshSettings::Source::file &&
         !problem.coefficient->has_inactive_cells();
}
} // namespace tessera
